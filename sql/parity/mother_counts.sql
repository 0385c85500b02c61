-- The mothers, and those of them who were never in a union, weighted.
-- One row.
-- Parameters: none.
SELECT
    coalesce(sum(respondents.weight), 0) AS mothers,
    coalesce(sum(CASE WHEN respondents.first_union_cmc IS NULL THEN respondents.weight END), 0)
        AS never_married
FROM respondents
INNER JOIN ordered_births AS births ON respondents.woman_id = births.woman_id
WHERE births.birth_order = 1
