-- Each child's life as a spell on the clock of its own age: from the month of birth through the
-- month of death. A death dated after the interview is moved back to the last observed month.
-- One row per child; event_cmc is the month of death, and null for the living.
-- Parameters: $staged_by.
WITH lives AS (
    SELECT
        mothers.subgroup,
        CASE
            WHEN $staged_by = 'mother_age'
                THEN CAST(floor((children.end_cmc - mothers.birth_cmc) / 12) AS INTEGER)
            ELSE 0
        END AS stage,
        children.fate,
        mothers.interview_cmc,
        children.end_cmc AS origin_cmc,
        mothers.weight,
        CASE
            WHEN children.death_age > mothers.interview_cmc - children.end_cmc THEN mothers.last_cmc
            ELSE children.end_cmc + children.death_age
        END AS event_cmc
    FROM respondents AS mothers
    INNER JOIN child_fates AS children ON mothers.woman_id = children.woman_id
    WHERE children.end_cmc <= mothers.last_cmc
)

SELECT
    *,
    'exposure' AS series,
    origin_cmc AS first_cmc,
    coalesce(event_cmc, interview_cmc) AS last_cmc,
    1 AS headcount
FROM lives
