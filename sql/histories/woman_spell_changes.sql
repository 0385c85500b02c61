-- Exposure alone, through the engine: enough to tell which ages a window reaches.
-- One row per change, as in cell_changes.
-- Parameters: $clock (age or marital_age), and the `bins`.
SELECT * FROM spell_changes(spells := woman_spells)
