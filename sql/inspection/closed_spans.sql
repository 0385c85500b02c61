-- The spans of all women on a clock. One that a birth closes ends in the month of that birth.
-- One row per woman and stage.
-- Parameters: $clock.
SELECT
    woman_id,
    subgroup,
    stage,
    interview_cmc,
    origin_cmc,
    first_cmc,
    least(last_cmc, coalesce(closing_cmc, last_cmc)) AS last_cmc,
    weight,
    exposure_factor,
    last_wanted_order,
    closing_cmc
FROM spans(cohort := respondents)
