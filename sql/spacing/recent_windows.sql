-- The `windows` as DHS reports count births: the last 60 months are months 0-59, which include the
-- month of interview. Calendar periods stay as they are.
-- One row per window.
-- Parameters: none.
SELECT
    period,
    first_cmc,
    last_cmc,
    CASE WHEN farthest < 100000 THEN nearest - 1 ELSE nearest END AS nearest,
    farthest - 1 AS farthest
FROM windows
