-- The `events`, as the changes of cell_changes. They carry nothing into later bins.
-- One row per subgroup, period, stage, series and bin that has an event.
-- Parameters: none.
SELECT
    seen.subgroup,
    seen.period,
    seen.stage,
    seen.series,
    clock_months.bin_start,
    sum(seen.weight) AS amount,
    0 AS carry,
    count(*) AS unweighted,
    0 AS unweighted_carry
FROM observed_events AS seen
INNER JOIN clock_months ON seen.clock_month = clock_months.clock_month
WHERE seen.clock_month >= clock_months.bin_start
GROUP BY seen.subgroup, seen.period, seen.stage, seen.series, clock_months.bin_start
