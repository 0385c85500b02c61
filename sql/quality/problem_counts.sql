-- How often each problem occurs, and the lowest ids that have it.
-- One row per problem and example; cases is the problem's whole count.
-- Parameters: $check_family, $example_ids.
WITH by_woman AS (
    SELECT
        problem,
        woman_id,
        count(*) AS cases
    FROM data_problems
    GROUP BY problem, woman_id
),

totals AS (
    SELECT
        problem,
        sum(cases) AS cases
    FROM by_woman
    GROUP BY problem
),

ranked AS (
    SELECT
        problem,
        woman_id,
        row_number() OVER (PARTITION BY problem ORDER BY woman_id NULLS LAST) AS place
    FROM by_woman
)

SELECT
    ranked.problem,
    ranked.place,
    CAST(ranked.woman_id AS TEXT) AS example,
    CAST(totals.cases AS BIGINT) AS cases
FROM ranked
INNER JOIN totals ON ranked.problem = totals.problem
WHERE ranked.place <= $example_ids
