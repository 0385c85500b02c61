-- Which months the calendars cover.
-- One row per first month and month of interview. The first month is null with no calendar.
-- Parameters: none.
SELECT
    opening.calendar_cmc,
    opening.credited_cmc,
    respondents.interview_cmc,
    count(*) AS unweighted_women
FROM respondents
LEFT JOIN calendar_starts AS opening ON respondents.woman_id = opening.woman_id
GROUP BY opening.calendar_cmc, opening.credited_cmc, respondents.interview_cmc
