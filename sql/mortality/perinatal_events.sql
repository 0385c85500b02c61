-- The stillbirths and live births of the table of pregnancies.
-- One row per child. Its series is 'stillbirth', 'early_death' (at 0-6 days), 'undated_death'
-- (which may have been that early) or 'other_birth'.
-- Parameters: none.
SELECT
    subgroup,
    woman_id,
    mother_cmc,
    interview_cmc,
    weight,
    end_cmc,
    CASE
        WHEN outcome = 'stillbirth' THEN 'stillbirth'
        WHEN coalesce(alive, age_at_death_months IS NULL AND age_at_death_days IS NULL)
            THEN 'other_birth'
        WHEN age_at_death_days BETWEEN 0 AND 6 THEN 'early_death'
        WHEN age_at_death_days > 6 OR age_at_death_months > 0 THEN 'other_birth'
        ELSE 'undated_death'
    END AS series
FROM keyed_children
WHERE coalesce(outcome, 'live_birth') IN ('live_birth', 'stillbirth')
