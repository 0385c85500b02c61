-- Each span cut at the operation: a woman is non-sterilized through its month, sterilized after.
-- One row per spell, for cell_changes. A spell that ends before it starts adds nothing.
-- Parameters: $clock.
WITH closed AS (
    SELECT
        *,
        least(last_cmc, coalesce(closing_cmc, last_cmc)) AS end_cmc
    FROM spans
)

SELECT
    subgroup,
    stage,
    'non_sterilized' AS series,
    interview_cmc,
    origin_cmc,
    first_cmc,
    least(end_cmc, coalesce(operation_cmc, end_cmc)) AS last_cmc,
    weight,
    1 AS headcount
FROM closed
UNION ALL
SELECT
    subgroup,
    stage,
    'sterilized' AS series,
    interview_cmc,
    origin_cmc,
    greatest(first_cmc, operation_cmc + 1) AS first_cmc,
    end_cmc AS last_cmc,
    weight,
    1 AS headcount
FROM closed
WHERE operation_cmc IS NOT NULL
UNION ALL
-- The never-married women that an all-women factor stands for are not sterilized.
SELECT
    subgroup,
    stage,
    'non_sterilized' AS series,
    interview_cmc,
    origin_cmc,
    first_cmc,
    end_cmc AS last_cmc,
    weight * (exposure_factor - 1) AS weight,
    0 AS headcount
FROM closed
WHERE $clock = 'age' AND exposure_factor > 1
