-- The women by completed years of age at the interview, unweighted.
-- One row per age.
-- Parameters: none.
WITH aged AS (
    SELECT floor((interview_cmc - birth_cmc) / 12) AS age
    FROM women
    WHERE interview_cmc - birth_cmc BETWEEN 1 AND 1200
)

SELECT
    age,
    count(*) AS interviews
FROM aged
GROUP BY age
