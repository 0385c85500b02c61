-- All the women, for steps that ask what the survey records. With a condition on the women, an
-- input of this name takes its place: it still has them all, and a column meets_condition.
-- One row per woman.
-- Parameters: none.
SELECT * FROM women
