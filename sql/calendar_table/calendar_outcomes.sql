-- The outcomes of pregnancy that the calendar records.
-- One row per outcome that occurs.
-- Parameters: none.
SELECT DISTINCT outcome
FROM calendar_pregnancies
