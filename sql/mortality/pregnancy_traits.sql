-- The rows of child_records, with the traits that results can be broken down by.
-- One row per child or loss.
-- Parameters: none.
SELECT
    pregnancies.*,
    mothers.birth_cmc AS mother_cmc,
    mothers.interview_cmc,
    mothers.weight,
    placed.birth_order,
    placed.preceding_interval,
    placed.preceding_sex,
    placed.preceding_living = 1 AS preceding_alive,
    CAST(floor((pregnancies.end_cmc - mothers.birth_cmc) / 12) AS INTEGER) AS mother_age
FROM respondents AS mothers
INNER JOIN pregnancies ON mothers.woman_id = pregnancies.woman_id
INNER JOIN placed_deliveries AS placed
    ON pregnancies.woman_id = placed.woman_id AND pregnancies.end_cmc = placed.end_cmc
