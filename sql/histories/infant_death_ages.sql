-- Infant deaths by completed months of age, among children born a year or more before the
-- interview, who have had the whole year to die in.
-- One row per age.
-- Parameters: none.
SELECT
    children.death_age,
    sum(respondents.weight) AS deaths
FROM child_fates AS children
INNER JOIN respondents ON children.woman_id = respondents.woman_id
WHERE children.fate = 'died_in_infancy' AND respondents.interview_cmc - children.end_cmc >= 12
GROUP BY children.death_age
