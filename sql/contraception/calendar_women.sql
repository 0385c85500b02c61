-- The women who have a calendar.
-- One row per woman: the columns of `respondents`; calendar_cmc, its first month; and credited_cmc,
-- ten months later, from which every pregnancy has its conception inside the calendar.
-- Parameters: none.
SELECT
    respondents.*,
    starts.calendar_cmc,
    starts.calendar_cmc + 10 AS credited_cmc
FROM respondents
INNER JOIN calendar_starts AS starts ON respondents.woman_id = starts.woman_id
