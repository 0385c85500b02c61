-- The live births of the ten years before the interview, unweighted.
-- One row per month of interview and month of birth.
-- Parameters: none.
SELECT
    interview_cmc,
    end_cmc,
    count(*) AS births
FROM dated_pregnancies
WHERE live AND end_cmc > interview_cmc - 120 AND interview_cmc BETWEEN 1 AND 2400
GROUP BY interview_cmc, end_cmc
