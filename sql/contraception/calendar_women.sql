-- The women who have a calendar.
-- One row per woman: the columns of `respondents` and of `calendar_starts`.
-- Parameters: none.
SELECT
    respondents.*,
    opening.calendar_cmc,
    opening.credited_cmc
FROM respondents
INNER JOIN calendar_starts AS opening ON respondents.woman_id = opening.woman_id
