-- The errors in sibling histories. Dates are imputed, so one may lie a little after the interview.
-- One row per sibling, whose problem is null if there is none.
-- Parameters: none.
SELECT
    siblings.woman_id,
    CASE
        WHEN
            siblings.death_cmc < siblings.birth_cmc
            OR abs(women.interview_cmc - siblings.birth_cmc) > 1500
            OR siblings.birth_cmc > women.interview_cmc + 12
            OR siblings.death_cmc > women.interview_cmc + 12
            THEN 'impossible_sibling_date'
        WHEN
            siblings.sex NOT IN ('male', 'female')
            OR siblings.death_timing NOT IN (
                'unrelated', 'pregnancy', 'delivery', 'six_weeks', 'two_months'
            )
            THEN 'unknown_sibling_value'
    END AS problem
FROM siblings
INNER JOIN women ON siblings.woman_id = women.woman_id
