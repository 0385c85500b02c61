-- Stillbirths and deaths at 0-6 days, per 1,000 stillbirths and live births. A window of 60 months
-- is months 0-59 before the interview.
-- One row per subgroup and period.
-- Parameters: none.
WITH pivoted AS (
    SELECT
        subgroup,
        period,
        sum(CASE WHEN series = 'stillbirth' THEN amount ELSE 0 END) AS stillbirths,
        sum(CASE WHEN series = 'early_death' THEN amount ELSE 0 END) AS early_deaths,
        sum(CASE WHEN series = 'undated_death' THEN amount ELSE 0 END) AS died_at_unknown_age,
        sum(amount) AS all_births
    FROM perinatal_counts
    WHERE series <> 'uncovered'
    GROUP BY subgroup, period
)

SELECT
    subgroup,
    period,
    stillbirths,
    early_deaths,
    died_at_unknown_age,
    all_births,
    1000 * (stillbirths + early_deaths) / nullif(all_births, 0) AS perinatal
FROM pivoted
