-- The reasons for stopping that the calendar holds.
-- One row per reason.
-- Parameters: none.
SELECT DISTINCT end_reason
FROM calendar
WHERE end_reason IS NOT NULL
