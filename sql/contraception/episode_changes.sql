-- Episodes of use by months since they began, through the exposure engine. One that began before
-- the window enters late, with its clock running. One of unknown start is only counted.
-- One row per change, as in cell_changes; the stage is the method. The series are 'at_risk', each
-- reason for ending, 'switched', and the counts of 'episodes' and of those of 'unknown_start'.
-- Parameters: the `bins`.
WITH episodes AS (
    SELECT
        respondents.subgroup,
        uses.method AS stage,
        uses.interview_cmc,
        uses.began_cmc AS origin_cmc,
        uses.start_cmc AS first_cmc,
        uses.end_cmc AS last_cmc,
        uses.end_reason,
        uses.switched,
        uses.is_first,
        respondents.weight
    FROM calendar_episodes AS uses
    INNER JOIN respondents ON uses.woman_id = respondents.woman_id
),

spells AS (
    SELECT
        subgroup,
        stage,
        'at_risk' AS series,
        interview_cmc,
        origin_cmc,
        first_cmc,
        last_cmc,
        weight,
        1 AS headcount
    FROM episodes
    WHERE origin_cmc IS NOT NULL
),

events AS (
    SELECT
        subgroup,
        stage,
        end_reason AS series,
        interview_cmc,
        origin_cmc,
        last_cmc AS event_cmc,
        weight
    FROM episodes
    WHERE end_reason IS NOT NULL
    UNION ALL
    SELECT
        subgroup,
        stage,
        'switched' AS series,
        interview_cmc,
        origin_cmc,
        last_cmc AS event_cmc,
        weight
    FROM episodes
    WHERE switched
),

-- An episode in several runs is counted by the one that holds its first month in the window.
counted AS (
    SELECT
        episodes.subgroup,
        spans.period,
        episodes.stage,
        CASE WHEN episodes.origin_cmc IS NULL THEN 'unknown_start' ELSE 'episodes' END AS series,
        episodes.weight
    FROM episodes
    CROSS JOIN settled_windows AS spans
    WHERE
        greatest(episodes.first_cmc, spans.first_cmc, episodes.interview_cmc - spans.farthest)
        <= least(episodes.last_cmc, spans.last_cmc, episodes.interview_cmc - spans.nearest)
        AND (
            episodes.is_first
            OR episodes.first_cmc
            <= greatest(spans.first_cmc, episodes.interview_cmc - spans.farthest)
        )
)

SELECT * FROM cell_changes(spells := spells, events := events, windows := settled_windows)
UNION ALL
SELECT
    subgroup,
    period,
    stage,
    series,
    0 AS bin_start,
    sum(weight) AS amount,
    0 AS carry,
    count(*) AS unweighted,
    0 AS unweighted_carry
FROM counted
GROUP BY subgroup, period, stage, series
