-- When each woman's calendar starts, and credited_cmc, ten months later, from which every pregnancy
-- has its conception inside the calendar.
-- One row per woman who has one.
-- Parameters: none.
SELECT
    woman_id,
    min(start_cmc) AS calendar_cmc,
    min(start_cmc) + 10 AS credited_cmc
FROM calendar
GROUP BY woman_id
