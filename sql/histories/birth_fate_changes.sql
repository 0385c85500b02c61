-- Exposure, and births by what became of the child, by the woman's age, through the engine.
-- One row per change, as in cell_changes; the series are 'exposure' and the fates of child_fates
-- or, without $by_fate, 'births'.
-- Parameters: $clock (age or marital_age), $by_fate, $staged_by, $child_age_cap, $since_cmc, and
-- the `bins`.
WITH mothers AS (
    SELECT * FROM spans(cohort := respondents)
),

events AS (
    SELECT
        mothers.subgroup,
        CASE
            WHEN $staged_by = 'cohort'
                THEN CAST(1900 + floor((mothers.birth_cmc - 1) / 12) AS INTEGER)
            WHEN $staged_by = 'child_age'
                THEN least(mothers.interview_cmc - children.end_cmc, $child_age_cap)
            ELSE 0
        END AS stage,
        CASE WHEN $by_fate = TRUE THEN children.fate ELSE 'births' END AS series,
        mothers.interview_cmc,
        mothers.origin_cmc,
        children.end_cmc AS event_cmc,
        mothers.weight
    FROM mothers
    INNER JOIN child_fates AS children ON mothers.woman_id = children.woman_id
    WHERE children.end_cmc >= $since_cmc AND children.end_cmc >= mothers.first_cmc
)

SELECT * FROM age_changes(happenings := events)
