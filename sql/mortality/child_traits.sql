-- The children of child_records, with the traits that results can be broken down by. Twins share
-- the first one's birth order and preceding interval, as in DHS reports.
-- One row per child.
-- Parameters: $staged_by.
SELECT
    children.woman_id,
    children.stage,
    children.interview_cmc,
    children.weight,
    children.end_cmc,
    children.fate,
    children.death_age,
    children.sex,
    CAST(placed.birth_order AS INTEGER) AS birth_order,
    CAST(floor((children.end_cmc - children.mother_cmc) / 12) AS INTEGER) AS mother_age,
    children.end_cmc - placed.preceding_cmc AS preceding_interval,
    placed.preceding_sex,
    placed.preceding_living = 1 AS preceding_alive
FROM child_records AS children
INNER JOIN placed_deliveries AS placed
    ON children.woman_id = placed.woman_id AND children.end_cmc = placed.end_cmc
