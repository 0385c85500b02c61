-- Bins of equal width over a clock's span: by default 0-30 years of union, 0-25 since the last
-- wanted birth, or ages 15-50. A last bin that does not fit is shorter.
-- One row per bin, in months.
-- Parameters: $clock, $width, $max_years.
WITH span AS (
    SELECT
        CASE $clock WHEN 'age' THEN 15 ELSE 0 END AS first_year,
        coalesce(
            $max_years, CASE $clock WHEN 'age' THEN 50 WHEN 'union' THEN 30 ELSE 25 END
        ) AS last_year
),

edges AS (
    SELECT CAST(12 * years.reading AS INTEGER) AS edge
    FROM span
    CROSS JOIN generate_series(0, 100) AS years (reading)
    WHERE
        years.reading BETWEEN span.first_year AND span.last_year
        AND ((years.reading - span.first_year) % $width = 0 OR years.reading = span.last_year)
)

SELECT * FROM bins_between(edges := edges)
