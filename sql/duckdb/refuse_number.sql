-- Refuses an argument that is not a number in its range.
-- One row if it is refused. DuckDB only.
-- Parameters: $name, $value, $low, $high, $optional (whether it may be null), $whole.
SELECT
    concat(
        $name, ' must be a ', CASE WHEN $whole THEN 'whole ' END, 'number from ', $low, ' to ',
        $high, '.'
    ) AS message
WHERE NOT coalesce($value BETWEEN $low AND $high AND ($value % 1 = 0 OR NOT $whole), $optional)
