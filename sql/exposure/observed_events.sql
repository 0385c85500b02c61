-- The `events` that fall in each of the `windows`, with their month on the clock.
-- One row per event and window.
-- Parameters: none.
SELECT
    events.*,
    windows.period,
    events.event_cmc - events.origin_cmc AS clock_month
FROM events
CROSS JOIN windows
WHERE
    events.event_cmc BETWEEN windows.first_cmc AND windows.last_cmc
    AND events.interview_cmc - events.event_cmc BETWEEN windows.nearest AND windows.farthest
