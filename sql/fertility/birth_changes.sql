-- Births and exposure in the `spans`, through the exposure engine.
-- One row per change, as in cell_changes; the series are 'exposure' and 'births'.
-- All-women factors multiply exposure and never births.
-- Parameters: $clock, and the `bins`.
WITH events AS (
    SELECT
        subgroup,
        stage,
        'births' AS series,
        interview_cmc,
        origin_cmc,
        event_cmc,
        weight
    FROM span_births
)

SELECT * FROM cell_changes(spells := exposure_spells(followed := spans), events := events)
