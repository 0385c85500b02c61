-- The total marital fertility rate, with its linearized standard error.
-- One row per subgroup and period.
-- Parameters: those of tmfr.
WITH union_bins AS (
    SELECT * FROM year_bins(edges := $durations)
),

ratios AS (
    SELECT * FROM total_ratios(bins := union_bins)
)

SELECT
    totals.*,
    errors.se
FROM tmfr AS totals
INNER JOIN linearized_errors(ratios := ratios, clock := 'union', bins := union_bins) AS errors  -- noqa: RF02,LT05
    ON totals.period = errors.period AND totals.subgroup IS NOT DISTINCT FROM errors.subgroup
ORDER BY totals.subgroup, totals.period
