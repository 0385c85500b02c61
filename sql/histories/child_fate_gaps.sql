-- How often a child's fate is missing or cannot be right.
-- One row.
-- Parameters: none.
SELECT
    count(children.death_age) AS deaths,
    count(CASE WHEN children.fate = 'died_at_unknown_age' THEN 1 END) AS unknown_ages,
    count(CASE WHEN children.unreported = 1 THEN 1 END) AS unknown_fates,
    count(
        CASE WHEN children.death_age > respondents.interview_cmc - children.end_cmc THEN 1 END
    ) AS late_deaths
FROM child_fates AS children
INNER JOIN respondents ON children.woman_id = respondents.woman_id
WHERE children.death_age IS NOT NULL OR children.unreported = 1
