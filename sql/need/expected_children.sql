-- Living children with any current pregnancy, as the tables of preferences in DHS reports count.
-- One row per woman.
-- Parameters: none.
SELECT
    women.woman_id,
    own.living_children + CASE WHEN women.pregnant THEN 1 ELSE 0 END AS children_with_pregnancy
FROM women
INNER JOIN derived_covariates AS own ON women.woman_id = own.woman_id
