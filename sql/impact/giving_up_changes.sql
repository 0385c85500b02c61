-- How soon women give up a method, and whether they come back, through the exposure engine. To give
-- up is to stop without switching, for a reason other than failure, a wish to conceive or less need.
-- One row per change, as in cell_changes; the stage is the method. On the clock of the episode the
-- series are 'at_risk', 'ended' and 'gave_up'. On the clock since she gave up they are 'followed',
-- and 'back' for the months in which she uses any method.
-- Parameters: the `bins`.
WITH episodes AS (
    SELECT
        uses.woman_id,
        respondents.subgroup,
        uses.method AS stage,
        uses.interview_cmc,
        uses.began_cmc,
        uses.start_cmc,
        uses.end_cmc,
        uses.ended,
        respondents.weight,
        uses.ended AND NOT uses.switched
        AND uses.end_reason NOT IN ('failure', 'to_conceive', 'other_fertility', 'no_sex')
        AND uses.method NOT IN ('female_sterilization', 'male_sterilization') AS gave_up
    FROM calendar_episodes AS uses
    INNER JOIN respondents ON uses.woman_id = respondents.woman_id
),

spells AS (
    SELECT
        subgroup,
        stage,
        'at_risk' AS series,
        interview_cmc,
        began_cmc AS origin_cmc,
        start_cmc AS first_cmc,
        end_cmc AS last_cmc,
        weight,
        1 AS headcount
    FROM episodes
    WHERE began_cmc IS NOT NULL
    UNION ALL
    SELECT
        subgroup,
        stage,
        'followed' AS series,
        interview_cmc,
        end_cmc + 1 AS origin_cmc,
        end_cmc + 1 AS first_cmc,
        interview_cmc AS last_cmc,
        weight,
        1 AS headcount
    FROM episodes
    WHERE gave_up
    UNION ALL
    SELECT
        stops.subgroup,
        stops.stage,
        'back' AS series,
        stops.interview_cmc,
        stops.end_cmc + 1 AS origin_cmc,
        later.start_cmc AS first_cmc,
        later.end_cmc AS last_cmc,
        stops.weight,
        1 AS headcount
    FROM episodes AS stops
    INNER JOIN episodes AS later
        ON stops.woman_id = later.woman_id AND stops.end_cmc < later.start_cmc
    WHERE stops.gave_up
),

events AS (
    SELECT
        episodes.subgroup,
        episodes.stage,
        CASE WHEN listed.is_any = 1 THEN 'ended' ELSE 'gave_up' END AS series,
        episodes.interview_cmc,
        episodes.began_cmc AS origin_cmc,
        episodes.end_cmc AS event_cmc,
        episodes.weight
    FROM episodes
    CROSS JOIN (VALUES (0), (1)) AS listed (is_any)
    WHERE episodes.ended AND (listed.is_any = 1 OR episodes.gave_up)
)

SELECT * FROM cell_changes(spells := spells, events := events, windows := settled_windows)
