-- The total and general fertility rates, with their linearized standard errors.
-- One row per subgroup and period.
-- Parameters: those of tfr.
WITH ratios AS (
    SELECT * FROM total_ratios(bins := year_bins(edges := $ages))
    UNION ALL
    SELECT
        'general' AS estimate,
        12 AS factor,
        0 AS births_start,
        1200 AS births_end,
        180 AS bin_start,
        12 * ($gfr_max_age + 1) AS bin_end
),

errors AS (
    SELECT
        subgroup,
        period,
        max(CASE WHEN estimate = 'total' THEN se END) AS se,
        max(CASE WHEN estimate = 'general' THEN se END) AS gfr_se
    FROM linearized_errors(ratios := ratios, clock := 'age', bins := general_bins)
    GROUP BY subgroup, period
)

SELECT
    totals.*,
    errors.se,
    errors.gfr_se
FROM tfr AS totals
INNER JOIN errors
    ON totals.period = errors.period AND totals.subgroup IS NOT DISTINCT FROM errors.subgroup
ORDER BY totals.subgroup, totals.period
