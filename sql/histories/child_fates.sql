-- What became of each live-born child. One not known to have died counts as living.
-- One row per child. A death with no usable age is put in the first month, the commonest.
-- Parameters: none.
SELECT
    *,
    CASE
        WHEN coalesce(alive, age_at_death_months IS NULL) THEN 'living'
        WHEN age_at_death_months >= 12 THEN 'died_later'
        WHEN age_at_death_months >= 0 THEN 'died_in_infancy'
        ELSE 'died_at_unknown_age'
    END AS fate,
    CASE
        WHEN coalesce(alive, age_at_death_months IS NULL) THEN CAST(NULL AS INTEGER)
        ELSE greatest(coalesce(age_at_death_months, 0), 0)
    END AS death_age,
    CASE WHEN alive IS NULL AND age_at_death_months IS NULL THEN 1 ELSE 0 END AS unreported
FROM live_births
