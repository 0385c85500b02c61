-- What a macro gives: the `result` and a column of warnings, unless a refusal raises an error. The
-- second branch has no rows; it raises the error where the result has none either.
-- One row per row of the result. DuckDB only.
-- Parameters: none.
WITH verdict AS (
    SELECT CASE WHEN count(message) = 0 THEN TRUE ELSE error(arg_min(message, place)) END AS passed
    FROM (SELECT message, row_number() OVER () AS place FROM refusals) AS listed  -- noqa: LT09
)

SELECT
    result.*,
    (SELECT warned.warning FROM warned) AS warning
FROM result
WHERE (SELECT verdict.passed FROM verdict)
UNION ALL BY NAME
SELECT NULL AS warning
FROM verdict
WHERE NOT passed
