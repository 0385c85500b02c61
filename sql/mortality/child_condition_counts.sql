-- condition_counts, for a condition on the children.
-- One row.
-- Parameters: none.
SELECT * FROM condition_counts(every_woman := every_child)
