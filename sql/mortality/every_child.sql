-- The rows of keyed_children before --where chooses among them. The compiler replaces this step.
-- One row per child or loss.
-- Parameters: none.
SELECT
    *,
    TRUE AS meets_condition
FROM child_records
