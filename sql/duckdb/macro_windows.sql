-- The `windows` that a macro's arguments ask for.
-- One row per window. DuckDB only.
-- Parameters: $months, $period, $years_before, $default_months.
WITH years AS (
    SELECT
        edge AS year_start,
        lead(edge) OVER (ORDER BY edge) AS year_end
    FROM unnest(CAST($years_before AS INTEGER[])) AS listed (edge)
)

SELECT
    concat('last ', coalesce($months, $default_months), ' months') AS period,
    -100000 AS first_cmc,
    100000 AS last_cmc,
    1 AS nearest,
    CAST(coalesce($months, $default_months) AS INTEGER) AS farthest
WHERE $period IS NULL AND $years_before IS NULL
UNION ALL
SELECT
    period_text AS period,
    first_cmc,
    last_cmc,
    1 AS nearest,
    100000 AS farthest
FROM macro_periods
WHERE $period IS NOT NULL
UNION ALL
SELECT
    concat_ws('-', year_start, nullif(year_end - 1, year_start)) AS period,
    -100000 AS first_cmc,
    100000 AS last_cmc,
    12 * year_start + 1 AS nearest,
    12 * year_end AS farthest
FROM years
WHERE $years_before IS NOT NULL AND year_end IS NOT NULL
