-- The subgroups in which some woman reports a sibling.
-- One row per combination of the keys.
-- Parameters: none.
SELECT DISTINCT subgroup
FROM sibling_lives
