-- The pregnancies of outcome_changes with no exposure, for a file of pregnancies alone and for
-- subgroups of pregnancies. Twins in two subgroups count in each.
-- One row per change, as in cell_changes; the series are the four outcomes.
-- Parameters: $clock (age or marital_age), $since_cmc, and the `bins`.
WITH mothers AS (
    SELECT * FROM spans(cohort := respondents)
),

chosen AS (
    SELECT DISTINCT
        subgroup,
        woman_id,
        end_cmc
    FROM keyed_children
    WHERE end_cmc >= $since_cmc
),

events AS (
    SELECT
        chosen.subgroup,
        0 AS stage,
        ended.outcome AS series,
        mothers.interview_cmc,
        mothers.origin_cmc,
        ended.end_cmc AS event_cmc,
        mothers.weight
    FROM mothers
    INNER JOIN chosen ON mothers.woman_id = chosen.woman_id
    INNER JOIN ended_pregnancies AS ended
        ON chosen.woman_id = ended.woman_id AND chosen.end_cmc = ended.end_cmc
    WHERE ended.end_cmc >= mothers.first_cmc
)

SELECT * FROM event_changes(events := events)
