-- The live-born children and their fates. A death at an age that the child had not reached by the
-- interview is moved back to the last observed month.
-- One row per child; death_age is in months, and null for the living.
-- Parameters: $staged_by.
WITH born AS (
    SELECT
        subgroup,
        mother_cmc,
        interview_cmc,
        weight,
        end_cmc,
        alive,
        age_at_death_months
    FROM keyed_children
    WHERE coalesce(outcome, 'live_birth') = 'live_birth'
)

SELECT
    subgroup,
    interview_cmc,
    weight,
    end_cmc,
    fate,
    CASE
        WHEN $staged_by = 'mother_age' THEN CAST(floor((end_cmc - mother_cmc) / 12) AS INTEGER)
        ELSE 0
    END AS stage,
    CASE
        WHEN death_age > interview_cmc - end_cmc THEN greatest(interview_cmc - 1 - end_cmc, 0)
        ELSE death_age
    END AS death_age
FROM child_fates(live_births := born)
