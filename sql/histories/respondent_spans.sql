-- The respondents, followed on the clock.
-- One row per woman, as in spans.
-- Parameters: $clock (age or marital_age).
SELECT * FROM spans(cohort := respondents)
