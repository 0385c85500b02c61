-- Marital births and exposure as Curtis and Diamond (1995) count them: of women now in a union,
-- by age, from the month of first union.
-- One row per change, as in cell_changes. The series are 'exposure', and births that were a
-- contraceptive 'failure', were 'no_failure', or are 'unclassified'.
-- Parameters: $since_cmc, and the `bins`.
WITH wives AS (
    SELECT * FROM marital_age_clock(cohort := women_in_union)
),

events AS (
    SELECT
        wives.subgroup,
        wives.stage,
        CASE
            WHEN births.contraceptive_failure THEN 'failure'
            WHEN NOT births.contraceptive_failure THEN 'no_failure'
            ELSE 'unclassified'
        END AS series,
        wives.interview_cmc,
        wives.origin_cmc,
        births.end_cmc AS event_cmc,
        wives.weight
    FROM wives
    INNER JOIN live_births AS births ON wives.woman_id = births.woman_id
    WHERE
        births.end_cmc >= $since_cmc
        AND births.end_cmc BETWEEN wives.first_cmc AND wives.last_cmc
)

SELECT * FROM cell_changes(spells := exposure_spells(followed := wives), events := events)
