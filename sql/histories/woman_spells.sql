-- The women's exposure by age, as spells for the engine, staged by year of birth if that is asked.
-- One row per spell, as in exposure_spells.
-- Parameters: $clock (age or marital_age), $staged_by.
WITH staged AS (
    SELECT
        subgroup,
        CASE
            WHEN $staged_by = 'cohort' THEN CAST(1900 + floor((birth_cmc - 1) / 12) AS INTEGER)
            ELSE 0
        END AS stage,
        interview_cmc,
        origin_cmc,
        first_cmc,
        last_cmc,
        weight,
        exposure_factor
    FROM spans(cohort := respondents)
)

SELECT * FROM exposure_spells(followed := staged)
