-- Users of each method in each calendar month, per 100 women who are then aged $min_age to
-- $max_age and whose calendar covers the month.
-- One row per subgroup, month and method.
-- Parameters: $min_age, $max_age.
WITH single_months AS (
    SELECT
        CAST(readings.reading AS INTEGER) AS bin_start,
        CAST(readings.reading + 1 AS INTEGER) AS bin_end
    FROM generate_series(0, 1199) AS readings (reading)
    CROSS JOIN calendar_span
    WHERE readings.reading <= calendar_span.final_cmc - calendar_span.origin_cmc
),

with_women AS (
    SELECT
        *,
        sum(CASE WHEN series = 'women' THEN amount ELSE 0 END)
            OVER (PARTITION BY subgroup, bin_start) AS all_women
    FROM cells(changes := method_use_changes(bins := single_months), bins := single_months)
)

SELECT
    with_women.subgroup,
    calendar_span.origin_cmc + with_women.bin_start AS month_cmc,
    with_women.stage AS method,
    100 * with_women.amount / nullif(with_women.all_women, 0) AS percent,  -- noqa: RF04
    with_women.amount AS users,  -- noqa: RF04
    with_women.all_women,
    with_women.unweighted AS unweighted_users
FROM with_women
CROSS JOIN calendar_span
WHERE with_women.series = 'users' AND with_women.all_women > 0
ORDER BY with_women.subgroup, with_women.bin_start, with_women.stage
