-- How many women have a start of exposure, and how many an impossible one.
-- One row.
-- Parameters: none.
SELECT
    count(*) AS everyone,
    count(first_union_cmc) AS started,
    count(CASE WHEN first_union_cmc NOT BETWEEN birth_cmc AND interview_cmc THEN 1 END)
        AS impossible
FROM respondents
