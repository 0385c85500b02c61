-- need_cells with a series for each status, and 'not_asked'.
-- One row per subgroup, series and stage, which is the method; empty if it is not known.
-- Parameters: $denominator, $derive.
SELECT
    subgroup,
    women AS amount,
    unweighted_women AS unweighted,
    coalesce(status, 'not_asked') AS series,
    coalesce(method, '') AS stage
FROM need_cells
