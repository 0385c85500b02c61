-- The women who have a calendar.
-- One row per woman: the columns of `respondents`; calendar_cmc, its first month; and credited_cmc,
-- ten months later, from which every pregnancy has its conception inside the calendar.
-- Parameters: none.
SELECT
    respondents.*,
    opening.calendar_cmc,
    opening.calendar_cmc + 10 AS credited_cmc
FROM respondents
INNER JOIN calendar_starts AS opening ON respondents.woman_id = opening.woman_id
