-- Induced abortions by the woman's age, to set against the exposure of fertility_changes.
-- One row per change, as in cell_changes; the series is 'abortions'.
-- Parameters: $since_cmc, and the `bins`.
WITH no_spells AS (
    SELECT * FROM exposure_spells(followed := age_clock(cohort := respondents))
    WHERE FALSE
),

events AS (
    SELECT
        respondents.subgroup,
        0 AS stage,
        'abortions' AS series,
        respondents.interview_cmc,
        respondents.birth_cmc AS origin_cmc,
        pregnancies.end_cmc AS event_cmc,
        respondents.weight
    FROM respondents
    INNER JOIN pregnancies ON respondents.woman_id = pregnancies.woman_id
    WHERE pregnancies.outcome = 'abortion' AND pregnancies.end_cmc >= $since_cmc
)

SELECT * FROM cell_changes(spells := no_spells, events := events)
