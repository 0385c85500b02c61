-- Stillbirths and live births in the windows, in the series of perinatal_events.
-- One row per subgroup, period, stage and series.
-- Parameters: $stillbirths_from, $staged_by.
WITH recorded_events AS (
    SELECT * FROM perinatal_events
    WHERE $stillbirths_from = 'pregnancies'
    UNION ALL
    SELECT * FROM calendar_perinatal_events
    WHERE $stillbirths_from = 'calendar'
),

recent_events AS (
    SELECT
        ended.subgroup,
        windows.period,
        CASE
            WHEN $staged_by = 'mother_age'
                THEN CAST(floor((ended.end_cmc - ended.mother_cmc) / 12) AS INTEGER)
            ELSE 0
        END AS stage,
        ended.series,
        ended.weight
    FROM recorded_events AS ended
    CROSS JOIN recent_windows AS windows
    WHERE
        ended.end_cmc BETWEEN windows.first_cmc AND windows.last_cmc
        AND ended.interview_cmc - ended.end_cmc BETWEEN windows.nearest AND windows.farthest
)

SELECT
    subgroup,
    period,
    stage,
    series,
    sum(weight) AS amount,
    count(*) AS unweighted
FROM recent_events
GROUP BY subgroup, period, stage, series
