-- Exposure, and pregnancies by outcome, by the woman's age when they end, through the engine.
-- One row per change, as in cell_changes; the series are 'exposure' and the four outcomes.
-- Parameters: $clock (age or marital_age), $since_cmc, and the `bins`.
WITH mothers AS (
    SELECT * FROM spans(cohort := respondents)
),

events AS (
    SELECT
        mothers.subgroup,
        0 AS stage,
        ended.outcome AS series,
        mothers.interview_cmc,
        mothers.origin_cmc,
        ended.end_cmc AS event_cmc,
        mothers.weight
    FROM mothers
    INNER JOIN ended_pregnancies AS ended ON mothers.woman_id = ended.woman_id
    WHERE ended.end_cmc >= $since_cmc AND ended.end_cmc >= mothers.first_cmc
)

SELECT * FROM age_changes(happenings := events)
