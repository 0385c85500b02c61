-- The children with their mother's columns. A death at an age that the child had not reached by
-- the interview is moved back to the last observed month.
-- One row per child; death_age is in months, and null for the living.
-- Parameters: $staged_by.
SELECT
    mothers.subgroup,
    mothers.woman_id,
    CASE
        WHEN $staged_by = 'mother_age'
            THEN CAST(floor((children.end_cmc - mothers.birth_cmc) / 12) AS INTEGER)
        ELSE 0
    END AS stage,
    mothers.birth_cmc AS mother_cmc,
    mothers.interview_cmc,
    mothers.weight,
    children.end_cmc,
    children.sex,
    children.fate,
    CASE
        WHEN children.death_age > mothers.interview_cmc - children.end_cmc
            THEN greatest(mothers.last_cmc - children.end_cmc, 0)
        ELSE children.death_age
    END AS death_age
FROM respondents AS mothers
INNER JOIN child_fates AS children ON mothers.woman_id = children.woman_id
