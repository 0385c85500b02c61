-- The calendar years that the women have lived through, as windows for the engine.
-- One row per year, which is its period.
-- Parameters: none.
WITH lived AS (
    SELECT
        min(birth_cmc) AS first_cmc,
        max(interview_cmc) - 1 AS last_cmc
    FROM women
),

years AS (
    SELECT
        CAST(reading AS INTEGER) AS period,
        CAST(12 * (reading - 1900) + 1 AS INTEGER) AS first_cmc,
        CAST(12 * (reading - 1900) + 12 AS INTEGER) AS last_cmc,
        1 AS nearest,
        100000 AS farthest
    FROM generate_series(1800, 2100) AS readings (reading)
)

SELECT years.*
FROM years
INNER JOIN lived ON years.last_cmc >= lived.first_cmc AND years.first_cmc <= lived.last_cmc
