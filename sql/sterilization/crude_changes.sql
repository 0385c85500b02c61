-- Exposure and births by years of union, for surveys with no dates of operation (Westoff and others
-- 1979, note 11). A woman who is sterilized at the interview counts as sterilized throughout.
-- One whose operation does not count is left out, since her observation has no known end.
-- One row per change, as in sterilization_changes.
-- Parameters: $operations, $denominator, and the `bins`.
WITH by_status AS (
    SELECT
        woman_id,
        subgroup,
        birth_cmc,
        interview_cmc,
        first_union_cmc,
        weight,
        1 AS all_women_factor,
        last_cmc,
        CASE WHEN sterilization_reason IS NOT NULL THEN first_union_cmc - 1 END AS operation_cmc
    FROM population
    WHERE coalesce(sterilization_reason, 'contraceptive') = 'contraceptive' OR $operations = 'all'
)

SELECT * FROM sterilization_changes(clock := 'union', sterilization_cohort := by_status)
