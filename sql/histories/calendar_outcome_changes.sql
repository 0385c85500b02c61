-- outcome_changes from the contraceptive calendar: its pregnancies, and exposure in its months.
-- One row per change, as in cell_changes; a loss of unknown kind is the series 'termination'.
-- Parameters: $clock (age or marital_age), and the `bins`.
WITH events AS (
    SELECT
        mothers.subgroup,
        mothers.stage,
        ended.outcome AS series,
        mothers.interview_cmc,
        mothers.origin_cmc,
        ended.end_cmc AS event_cmc,
        mothers.weight
    FROM calendar_spans AS mothers
    INNER JOIN calendar_pregnancies AS ended ON mothers.woman_id = ended.woman_id
    WHERE ended.end_cmc >= mothers.first_cmc
)

SELECT *
FROM age_changes(happenings := events, woman_spells := exposure_spells(followed := calendar_spans))
