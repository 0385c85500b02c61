-- How many siblings are left out of the rates, and how many women report any.
-- One row.
-- Parameters: none.
SELECT
    count(*) AS reported,
    count(DISTINCT woman_id) AS reporting,
    (SELECT count(*) FROM respondents) AS women,
    count(CASE WHEN gap = 'unknown_sibling' THEN 1 END) AS unknown_siblings,
    count(CASE WHEN gap = 'undated_sibling' THEN 1 END) AS undated_siblings
FROM sibling_lives
