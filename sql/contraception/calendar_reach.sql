-- Which months the calendars cover.
-- One row per first month and month of interview. The first month is null with no calendar.
-- Parameters: none.
SELECT
    starts.calendar_cmc,
    respondents.interview_cmc,
    count(*) AS unweighted_women
FROM respondents
LEFT JOIN calendar_starts AS starts ON respondents.woman_id = starts.woman_id
GROUP BY starts.calendar_cmc, respondents.interview_cmc
