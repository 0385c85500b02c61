-- When each woman's calendar starts.
-- One row per woman who has one.
-- Parameters: none.
SELECT
    woman_id,
    min(start_cmc) AS calendar_cmc
FROM calendar
GROUP BY woman_id
