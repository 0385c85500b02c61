-- outcome_changes from the contraceptive calendar: its pregnancies, and exposure in its months.
-- One row per change, as in cell_changes; a loss of unknown kind is the series 'termination'.
-- Parameters: $clock (age or marital_age), and the `bins`.
WITH followed AS (
    SELECT * FROM spans(cohort := respondents)
),

mothers AS (
    SELECT
        followed.subgroup,
        followed.woman_id,
        0 AS stage,
        followed.interview_cmc,
        followed.origin_cmc,
        followed.last_cmc,
        followed.weight,
        followed.exposure_factor,
        greatest(followed.first_cmc, opening.calendar_cmc) AS first_cmc
    FROM followed
    INNER JOIN calendar_starts AS opening ON followed.woman_id = opening.woman_id
    WHERE followed.first_cmc IS NOT NULL
),

events AS (
    SELECT
        mothers.subgroup,
        mothers.stage,
        ended.outcome AS series,
        mothers.interview_cmc,
        mothers.origin_cmc,
        ended.end_cmc AS event_cmc,
        mothers.weight
    FROM mothers
    INNER JOIN calendar_pregnancies AS ended ON mothers.woman_id = ended.woman_id
    WHERE ended.end_cmc >= mothers.first_cmc
)

SELECT *
FROM age_changes(happenings := events, woman_spells := exposure_spells(followed := mothers))
