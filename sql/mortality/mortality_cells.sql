-- The life table of children under five: q is the chance of dying between two ages in months.
-- One row per subgroup, period and age. A death at an unknown age is put in the first month.
-- By the DHS rule q is deaths / children, and person_years takes deaths to be in mid-interval.
-- Parameters: $rule, $whole_years.
WITH segments AS (
    SELECT * FROM bins(edges := [0, 1, 3, 6, 12, 24, 36, 48, 60])
),

changed AS (
    SELECT * FROM period_death_changes(bins := segments)
),

dhs_changed AS (
    SELECT
        subgroup,
        period,
        stage,
        series,
        bin_start,
        amount,
        0 AS carry,
        unweighted,
        0 AS unweighted_carry
    FROM dhs_death_counts(bins := segments)
),

by_either_rule AS (
    SELECT
        *,
        'rates' AS counted_by
    FROM cells(changes := changed, bins := segments)
    UNION ALL
    SELECT
        *,
        'dhs' AS counted_by
    FROM cells(changes := dhs_changed, bins := segments)
),

pivoted AS (
    SELECT
        counts.subgroup,
        counts.period,
        counts.counted_by,
        counts.bin_start AS month_start,
        counts.bin_end AS month_end,
        sum(CASE WHEN counts.series IN ('exposure', 'children') THEN 0 ELSE counts.amount END)
            AS deaths,
        sum(CASE WHEN counts.series = 'died_at_unknown_age' THEN counts.amount ELSE 0 END)
            AS died_at_unknown_age,
        sum(CASE WHEN counts.series = 'exposure' THEN counts.amount ELSE 0 END) AS months_lived,
        sum(CASE WHEN counts.series = 'children' THEN counts.amount END) AS children
    FROM by_either_rule AS counts
    INNER JOIN mortality_rule ON counts.counted_by = mortality_rule.chosen_rule
    GROUP BY counts.subgroup, counts.period, counts.counted_by, counts.bin_start, counts.bin_end
)

SELECT
    subgroup,
    period,
    month_start,
    month_end,
    deaths,
    died_at_unknown_age,
    coalesce((children - deaths / 2) * (month_end - month_start), months_lived) / 12
        AS person_years,
    CASE
        WHEN counted_by = 'dhs' THEN least(deaths, coalesce(children, 0)) / nullif(children, 0)
        ELSE 1 - power(1 - deaths / nullif(months_lived, 0), month_end - month_start)
    END AS q,
    children
FROM pivoted
