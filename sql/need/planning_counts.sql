-- planning_cells with a series for each answer, and 'not_asked' and 'pregnancy_not_asked'.
-- One row per row of planning_cells.
-- Parameters: $months.
SELECT
    subgroup,
    0 AS stage,
    births AS amount,
    unweighted_births AS unweighted,
    coalesce(planning, CASE WHEN unborn THEN 'pregnancy_not_asked' ELSE 'not_asked' END) AS series
FROM planning_cells
