-- What is impossible about the women.
-- One row per problem found; a woman gives the first of each kind she has.
-- Dates must lie between 1800 and 2100, which rules out special codes such as 9999.
-- A file of births alone need not have the mothers' dates of birth.
-- Parameters: none.
WITH filled AS (
    SELECT
        count(weight) AS weights,
        count(all_women_factor) AS factors
    FROM women
),

found AS (
    SELECT
        women.woman_id,
        CASE
            WHEN women.woman_id IS NULL THEN 'missing_id'
            WHEN women.interview_cmc IS NULL THEN 'missing_date'
            WHEN women.birth_cmc IS NULL AND coalesce(women.absent_part, 'births') = 'births'
                THEN 'missing_date'
            WHEN women.interview_cmc NOT BETWEEN 1 AND 2400 THEN 'impossible_date'
            WHEN women.interview_cmc - women.birth_cmc NOT BETWEEN 1 AND 1200 THEN 'impossible_date'
            WHEN women.weight IS NULL AND filled.weights > 0 THEN 'missing_weight'
            WHEN NOT (women.weight >= 0 AND women.weight < 1e100) THEN 'impossible_weight'
            WHEN women.all_women_factor IS NULL AND filled.factors > 0 THEN 'impossible_factor'
            WHEN women.all_women_factor NOT BETWEEN 1 AND 1e100 THEN 'impossible_factor'
        END AS problem
    FROM women
    CROSS JOIN filled
    UNION ALL
    SELECT
        woman_id,
        'duplicate_id' AS problem
    FROM repeated_ids
    UNION ALL
    SELECT
        woman_id,
        'impossible_union' AS problem
    FROM women
    WHERE first_union_cmc NOT BETWEEN birth_cmc AND interview_cmc
    UNION ALL
    SELECT
        woman_id,
        CASE
            WHEN sterilization_reason NOT IN ('contraceptive', 'medical') THEN 'unknown_reason'
            WHEN sterilization_cmc NOT BETWEEN birth_cmc AND interview_cmc
                THEN 'impossible_sterilization'
        END AS problem
    FROM women
)

SELECT
    problem,
    woman_id
FROM found
WHERE problem IS NOT NULL
