-- Refuses bin edges that are not rising whole numbers in their range, for commands and macros.
-- One row, with a null message if nothing is refused. DuckDB only.
-- Parameters: $name, $value, $low, $high, $fewest, $optional (whether they may be null),
-- $from_low (whether the first must be the lowest allowed), $form (how to write them).
WITH given AS (
    SELECT CAST($value AS DOUBLE[]) AS edges
)

SELECT
    CASE
        WHEN
            NOT coalesce(
                len(edges) >= $fewest
                AND edges = list_sort(list_distinct(TRY_CAST(edges AS INTEGER[])), 'ASC')
                AND list_min(edges) >= $low
                AND list_max(edges) <= $high,
                $optional AND edges IS NULL
            )
            THEN format(
                '{} needs edges that rise, and enough for a bin. Each must be a whole number from '
                || '{} to {}. {}',
                $name, $low, $high, $form
            )
        WHEN $from_low AND edges[1] > $low
            THEN format('{} must start at {}, or the earliest births would be lost.', $name, $low)
    END AS message
FROM given
