-- The `spells` that have months in a window.
-- One row per spell and window, or per set of identical ones if they are merged.
-- Parameters: $merge_spells.
SELECT
    subgroup,
    period,
    stage,
    series,
    entry_month,
    exit_month,
    sum(weight) AS weight,
    CAST(sum(headcount) AS BIGINT) AS headcount
FROM clipped_spells
WHERE $merge_spells = TRUE AND entry_month < exit_month
GROUP BY subgroup, period, stage, series, entry_month, exit_month
UNION ALL
SELECT
    subgroup,
    period,
    stage,
    series,
    entry_month,
    exit_month,
    weight,
    headcount
FROM clipped_spells
WHERE $merge_spells = FALSE AND entry_month < exit_month
