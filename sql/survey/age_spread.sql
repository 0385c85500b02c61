-- The women by month of interview and age, from which follow the ages that a window can show.
-- One row per subgroup, month of interview and completed year of age.
-- Parameters: none.
WITH aged AS (
    SELECT
        subgroup,
        interview_cmc,
        birth_cmc,
        CAST(floor((interview_cmc - birth_cmc) / 12) AS INTEGER) AS age
    FROM respondents
)

SELECT
    subgroup,
    interview_cmc,
    age,
    count(*) AS cases,
    min(birth_cmc) AS first_birth_cmc,
    max(birth_cmc) AS last_birth_cmc
FROM aged
GROUP BY subgroup, interview_cmc, age
