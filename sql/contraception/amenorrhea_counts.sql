-- Deliveries of the last 36 months, by whether the mother is still amenorrheic from them.
-- One row per subgroup, period, stage and series ('amenorrheic', 'resumed' or 'unknown').
-- The stage is the two-month span of postpartum_statuses.
-- Parameters: none.
WITH counted AS (
    SELECT
        subgroup,
        weight,
        span AS stage,
        CASE
            WHEN still THEN 'amenorrheic'
            WHEN NOT still THEN 'resumed'
            ELSE 'unknown'
        END AS series
    -- These births are needed however short the windows are.
    FROM postpartum_statuses(since_cmc := -1200)
    WHERE status = 'amenorrheic'
)

SELECT
    counted.subgroup,
    windows.period,
    counted.stage,
    counted.series,
    sum(counted.weight) AS amount,
    count(*) AS unweighted
FROM counted
CROSS JOIN windows
GROUP BY counted.subgroup, windows.period, counted.stage, counted.series
