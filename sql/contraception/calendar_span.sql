-- The first month of any calendar, and the month of the last interview.
-- One row.
-- Parameters: none.
SELECT
    min(calendar_cmc) AS origin_cmc,
    max(interview_cmc) AS final_cmc
FROM calendar_women
