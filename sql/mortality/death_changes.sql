-- Deaths and months lived by the children of `lives`, by their age, through the engine.
-- One row per change, as in cell_changes; the series are 'exposure' and the fates of child_lives.
-- Parameters: the `bins`.
WITH events AS (
    SELECT
        subgroup,
        stage,
        fate AS series,
        interview_cmc,
        origin_cmc,
        event_cmc,
        weight
    FROM lives
    WHERE event_cmc IS NOT NULL
)

SELECT * FROM cell_changes(spells := lives, events := events)
