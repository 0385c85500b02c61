-- The `observed_events`, with those of one month on the clock summed before they meet the bins.
-- One row per event and window, or per set of identical ones if they are merged.
-- Parameters: $merge_spells.
SELECT
    subgroup,
    period,
    stage,
    series,
    clock_month,
    sum(weight) AS weight,
    count(*) AS headcount
FROM observed_events
WHERE $merge_spells = TRUE
GROUP BY subgroup, period, stage, series, clock_month
UNION ALL
SELECT
    subgroup,
    period,
    stage,
    series,
    clock_month,
    weight,
    1 AS headcount
FROM observed_events
WHERE $merge_spells = FALSE
