-- Why a macro's window cannot be used.
-- One row per mistake. DuckDB only.
-- Parameters: $months, $period, $years_before.
SELECT 'months, period and years_before each set the window. Give only one of them.' AS message
WHERE list_sum([$months IS NOT NULL, $period IS NOT NULL, $years_before IS NOT NULL]) > 1
UNION ALL
SELECT
    concat(
        'Cannot use the period ', period_text, '. Write it as ''1984-08:1989-07'' or as ',
        '''1971:1975'', the earlier date first.'
    ) AS message
FROM macro_periods
WHERE first_cmc IS NULL OR first_cmc > last_cmc
