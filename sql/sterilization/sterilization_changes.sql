-- Exposure, births and operations on a clock, by state, through the exposure engine.
-- One row per change, as in cell_changes. The series are 'non_sterilized' and 'sterilized'
-- exposure, 'births' through the month of the operation, 'later_births', and 'operations'.
-- Parameters: $clock, $operations, $denominator, and the `bins`.
WITH events AS (
    SELECT
        subgroup,
        stage,
        CASE WHEN event_cmc > operation_cmc THEN 'later_births' ELSE 'births' END AS series,
        interview_cmc,
        origin_cmc,
        event_cmc,
        weight
    FROM span_births(cohort := sterilization_cohort)
    UNION ALL
    SELECT
        subgroup,
        stage,
        'operations' AS series,
        interview_cmc,
        origin_cmc,
        operation_cmc AS event_cmc,
        weight
    FROM spans(cohort := sterilization_cohort)
    WHERE operation_cmc BETWEEN first_cmc AND coalesce(closing_cmc, last_cmc)
)

SELECT *
FROM
    cell_changes(spells := sterilization_spells(cohort := sterilization_cohort), events := events)
