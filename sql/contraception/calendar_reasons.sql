-- The reasons for stopping that the calendar's runs of use hold.
-- One row per reason.
-- Parameters: none.
SELECT DISTINCT end_reason
FROM calendar
WHERE end_reason IS NOT NULL AND state NOT IN ('none', 'pregnant', 'sterile', 'unknown')
