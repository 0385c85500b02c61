-- Births and exposure of all women on a clock.
-- One row per change, as in birth_changes.
-- Parameters: $clock, and the `bins`.
SELECT * FROM birth_changes(cohort := respondents)
