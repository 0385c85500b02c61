-- How many siblings are left out of the rates.
-- One row.
-- Parameters: none.
SELECT
    count(*) AS reported,
    count(CASE WHEN gap = 'unknown_sibling' THEN 1 END) AS unknown_siblings,
    count(CASE WHEN gap = 'undated_sibling' THEN 1 END) AS undated_siblings
FROM sibling_lives
