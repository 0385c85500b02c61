-- The pregnancies with their mother's columns.
-- One row per child or loss.
-- Parameters: none.
SELECT
    pregnancies.*,
    mothers.subgroup,
    mothers.birth_cmc AS mother_cmc,
    mothers.interview_cmc,
    mothers.weight
FROM respondents AS mothers
INNER JOIN pregnancies ON mothers.woman_id = pregnancies.woman_id
