-- Deliveries of the last 36 months, by whether the mother is still amenorrheic from them.
-- Twins are one delivery, and only a woman's latest can be the cause of her amenorrhea.
-- One row per subgroup, period, stage and series ('amenorrheic', 'resumed' or 'unknown').
-- Stage 0 is the month of interview and the one before, stage 1 the two before those, and so on.
-- Parameters: none.
WITH deliveries AS (
    SELECT DISTINCT
        respondents.woman_id,
        respondents.subgroup,
        respondents.weight,
        respondents.amenorrheic,
        respondents.interview_cmc - births.end_cmc AS months_ago
    FROM respondents
    INNER JOIN live_births AS births ON respondents.woman_id = births.woman_id
    WHERE respondents.interview_cmc - births.end_cmc BETWEEN 0 AND 35
),

counted AS (
    SELECT
        subgroup,
        weight,
        CAST(floor(months_ago / 2) AS INTEGER) AS stage,
        CASE
            WHEN amenorrheic IS NULL THEN 'unknown'
            WHEN amenorrheic AND months_ago = min(months_ago) OVER (PARTITION BY woman_id)
                THEN 'amenorrheic'
            ELSE 'resumed'
        END AS series
    FROM deliveries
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
