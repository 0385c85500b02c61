-- Refuses a `result` in which nobody is observed: it has no rows, or no person_years in any.
-- One row if it is refused. DuckDB only.
-- Parameters: $advice.
WITH measured AS (
    SELECT * FROM result
    UNION ALL BY NAME
    SELECT 0.0 AS person_years
)

SELECT concat('No exposure in the window', $advice) AS message
FROM measured
HAVING count(*) FILTER (coalesce(person_years, 1) > 0) = 0
