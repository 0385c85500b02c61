-- Time in parity, for the women of the `cohort` who were ever in a union. Parity 0 starts at the
-- union and parity i at birth i. After births before the union she enters with the clock running.
-- If $mothers is 'all', every mother is followed from her first birth, in a union or not.
-- One row per woman and parity (`stage`) that she had not left before the earliest window.
-- Parameters: $mothers, $since_cmc.
WITH parities AS (
    SELECT
        woman_id,
        0 AS parity,
        CAST(NULL AS INTEGER) AS opening_cmc,
        end_cmc AS closing_cmc
    FROM ordered_births
    WHERE birth_order = 1 AND end_cmc >= $since_cmc
    UNION ALL
    SELECT
        woman_id,
        CAST(birth_order AS INTEGER) AS parity,
        end_cmc AS opening_cmc,
        next_birth_cmc AS closing_cmc
    FROM ordered_births
    WHERE coalesce(next_birth_cmc, $since_cmc) >= $since_cmc
)

SELECT
    cohort.*,
    coalesce(parities.parity, 0) AS stage,
    coalesce(parities.opening_cmc, cohort.first_union_cmc) AS origin_cmc,
    CASE
        WHEN $mothers = 'all' AND parities.parity > 0 THEN parities.opening_cmc
        WHEN parities.opening_cmc > cohort.first_union_cmc THEN parities.opening_cmc
        ELSE cohort.first_union_cmc
    END AS first_cmc,
    1 AS exposure_factor,
    0 AS last_wanted_order,
    parities.closing_cmc
FROM cohort
LEFT JOIN parities ON cohort.woman_id = parities.woman_id
WHERE
    (cohort.first_union_cmc IS NOT NULL OR ($mothers = 'all' AND parities.parity > 0))
    AND coalesce(parities.closing_cmc, $since_cmc) >= $since_cmc
