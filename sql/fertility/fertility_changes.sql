-- Births and exposure of all women on a clock, through the exposure engine.
-- One row per change, as in cell_changes; the series are 'exposure' and 'births'.
-- All-women factors multiply exposure and never births.
-- Parameters: $clock, and the `bins`.
WITH spells AS (
    SELECT * FROM exposure_spells(followed := spans(cohort := respondents))
),

events AS (
    SELECT
        subgroup,
        stage,
        'births' AS series,
        interview_cmc,
        origin_cmc,
        event_cmc,
        weight
    FROM span_births(cohort := respondents)
)

SELECT * FROM cell_changes(spells := spells, events := events)
