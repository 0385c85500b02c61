-- Why a macro's window cannot be used.
-- One row per mistake, and one with a null message per sound period. DuckDB only.
-- Parameters: $months, $period, $years_before.
SELECT 'months, period and years_before each set the window. Give only one of them.' AS message
WHERE list_sum([$months IS NOT NULL, $period IS NOT NULL, $years_before IS NOT NULL]) > 1
UNION ALL
SELECT mistake AS message FROM macro_periods
