-- The life table of children under five: q is the chance of dying between two ages in months.
-- One row per subgroup, period and age. A death at an unknown age is put in the first month.
-- Parameters: none.
WITH segments AS (
    SELECT * FROM bins(edges := [0, 1, 3, 6, 12, 24, 36, 48, 60])
),

changed AS (
    SELECT * FROM period_death_changes(bins := segments)
),

pivoted AS (
    SELECT
        subgroup,
        period,
        bin_start AS month_start,
        bin_end AS month_end,
        sum(CASE WHEN series <> 'exposure' THEN amount ELSE 0 END) AS deaths,
        sum(CASE WHEN series = 'died_at_unknown_age' THEN amount ELSE 0 END) AS died_at_unknown_age,
        sum(CASE WHEN series = 'exposure' THEN amount ELSE 0 END) AS months_lived
    FROM cells(changes := changed, bins := segments)
    GROUP BY subgroup, period, bin_start, bin_end
)

SELECT
    subgroup,
    period,
    month_start,
    month_end,
    deaths,
    died_at_unknown_age,
    months_lived / 12 AS person_years,
    1 - power(1 - deaths / nullif(months_lived, 0), month_end - month_start) AS q
FROM pivoted
