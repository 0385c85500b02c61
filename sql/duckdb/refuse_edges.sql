-- Refuses bin edges that are not rising whole numbers in their range.
-- One row if they are refused. DuckDB only.
-- Parameters: $name, $value, $low, $high, $optional (whether they may be null).
WITH given AS (
    SELECT CAST($value AS DOUBLE[]) AS edges
)

SELECT
    concat(
        $name, ' must list two or more rising whole numbers from ', $low, ' to ', $high,
        ', as in [15, 25, 50] or range(15, 51, 5).'
    ) AS message
FROM given
WHERE
    NOT coalesce(
        len(edges) > 1
        AND edges = list_sort(list_distinct(CAST(edges AS INTEGER[])))
        AND list_min(edges) >= $low
        AND list_max(edges) <= $high,
        $optional
    )
