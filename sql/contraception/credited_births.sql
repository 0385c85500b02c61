-- The births of credited_changes. Each goes to the run that holds its month.
-- One row per birth in the series 'births', and another if a run holds it.
-- Parameters: $clock, $since_cmc.
WITH counted AS (
    SELECT
        woman_id,
        subgroup,
        least(stage, 99) AS stage,
        interview_cmc,
        origin_cmc,
        event_cmc,
        weight
    FROM span_births(cohort := calendar_women)
    WHERE event_cmc >= credited_cmc
)

SELECT
    subgroup,
    stage,
    'births' AS series,
    interview_cmc,
    origin_cmc,
    event_cmc,
    weight
FROM counted
UNION ALL
SELECT
    counted.subgroup,
    counted.stage + runs.stage AS stage,
    CASE
        WHEN counted.event_cmc >= runs.active_cmc THEN 'active_births' ELSE 'inactive_births'
    END AS series,
    counted.interview_cmc,
    counted.origin_cmc,
    counted.event_cmc,
    counted.weight
FROM counted
INNER JOIN numbered_runs AS runs ON counted.woman_id = runs.woman_id
WHERE counted.event_cmc BETWEEN runs.start_cmc AND runs.end_cmc
