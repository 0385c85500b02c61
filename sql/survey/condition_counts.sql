-- How many women meet the condition, and for how many a missing value leaves it undecided.
-- One row.
-- Parameters: none.
SELECT
    count(*) AS everyone,
    count(CASE WHEN meets_condition THEN 1 END) AS chosen,
    count(*) - count(meets_condition) AS undecided
FROM every_woman
WHERE coalesce(weight, 1) > 0
