-- The subgroups that children are in.
-- One row per subgroup.
-- Parameters: none.
SELECT DISTINCT subgroup FROM keyed_children
