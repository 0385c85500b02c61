-- Each woman's state in the calendar's month of interview, and the time since her latest birth.
-- One row per woman whose calendar has that month. since_birth is the first month of her class: 0,
-- 3, 6, 9, 12, 18 or 24, or 36 if she had no live birth in the last 36 months.
-- Parameters: none.
WITH latest_births AS (
    SELECT
        births.woman_id,
        min(respondents.interview_cmc - births.end_cmc) AS months_ago
    FROM live_births AS births
    INNER JOIN respondents ON births.woman_id = respondents.woman_id
    WHERE respondents.interview_cmc - births.end_cmc BETWEEN 0 AND 35
    GROUP BY births.woman_id
)

SELECT
    respondents.subgroup,
    respondents.weight,
    respondents.all_women_factor,
    respondents.amenorrheic,
    calendar.state,
    calendar.state NOT IN ('none', 'pregnant', 'sterile', 'unknown') AS in_use,
    CAST(CASE
        WHEN latest_births.months_ago < 12 THEN 3 * floor(latest_births.months_ago / 3)
        WHEN latest_births.months_ago < 30 THEN 6 * floor(latest_births.months_ago / 6)
        WHEN latest_births.months_ago < 36 THEN 24
        ELSE 36
    END AS INTEGER) AS since_birth
FROM respondents
INNER JOIN calendar
    ON
        respondents.woman_id = calendar.woman_id
        AND respondents.interview_cmc = coalesce(calendar.end_cmc, respondents.interview_cmc)
LEFT JOIN latest_births ON respondents.woman_id = latest_births.woman_id
