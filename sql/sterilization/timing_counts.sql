-- timing_cells as series, one for each variable.
-- One row per subgroup, series and stage, which is the reading.
-- Parameters: $operations, $denominator, $with_last_wanted.
SELECT
    subgroup,
    variable AS series,
    reading AS stage,
    women AS amount,
    unweighted_women AS unweighted
FROM timing_cells
WHERE reading IS NOT NULL
