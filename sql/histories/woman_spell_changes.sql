-- Exposure alone, through the engine: enough to tell which ages a window reaches.
-- One row per change, as in cell_changes.
-- Parameters: $clock (age or marital_age), and the `bins`.
WITH no_events AS (
    SELECT
        *,
        first_cmc AS event_cmc
    FROM woman_spells
    WHERE 1 = 0
)

SELECT * FROM cell_changes(spells := woman_spells, events := no_events)
