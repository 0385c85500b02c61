-- How soon women give up a method, and how much use that costs, through the exposure engine. To
-- give up is to stop and not switch, for a reason other than failure, a wish to conceive or less
-- need.
-- One row per change, as in cell_changes; the stage is the method. On the clock of the episode the
-- series are 'at_risk', 'ended' and 'gave_up'. 'after_start' and 'after_stop' are all the months
-- since she started it or gave it up; in the 'using_' part of each she uses any method.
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

-- The first month of an episode, and the first month after giving one up.
turns AS (
    SELECT
        episodes.woman_id,
        episodes.subgroup,
        episodes.stage,
        episodes.interview_cmc,
        episodes.weight,
        listed.is_start,
        CASE WHEN listed.is_start = 1 THEN episodes.start_cmc ELSE episodes.end_cmc + 1 END
            AS origin_cmc
    FROM episodes
    CROSS JOIN (VALUES (0), (1)) AS listed (is_start)
    WHERE
        (listed.is_start = 1 AND episodes.began_cmc = episodes.start_cmc)
        OR (listed.is_start = 0 AND episodes.gave_up)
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
        CASE WHEN is_start = 1 THEN 'after_start' ELSE 'after_stop' END AS series,
        interview_cmc,
        origin_cmc,
        origin_cmc AS first_cmc,
        interview_cmc AS last_cmc,
        weight,
        1 AS headcount
    FROM turns
    UNION ALL
    SELECT
        turns.subgroup,
        turns.stage,
        CASE WHEN turns.is_start = 1 THEN 'using_after_start' ELSE 'using_after_stop' END AS series,
        turns.interview_cmc,
        turns.origin_cmc,
        later.start_cmc AS first_cmc,
        later.end_cmc AS last_cmc,
        turns.weight,
        1 AS headcount
    FROM turns
    INNER JOIN episodes AS later
        ON turns.woman_id = later.woman_id AND turns.origin_cmc <= later.start_cmc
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
