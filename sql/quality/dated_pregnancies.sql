-- The pregnancies that have one known mother and a possible date; the others are errors already.
-- One row per pregnancy, with its mother's dates.
-- Parameters: none.
SELECT
    pregnancies.woman_id,
    pregnancies.end_cmc,
    pregnancies.gestation_months,
    pregnancies.alive,
    pregnancies.age_at_death_months,
    women.birth_cmc,
    women.interview_cmc,
    women.first_union_cmc,
    women.sterilization_cmc,
    coalesce(pregnancies.outcome, 'live_birth') = 'live_birth' AS live
FROM pregnancies
INNER JOIN sole_women AS women ON pregnancies.woman_id = women.woman_id
WHERE
    pregnancies.end_cmc > women.birth_cmc
    AND pregnancies.end_cmc <= women.interview_cmc
