-- Marital fertility rates by years since first union, with their linearized standard errors.
-- One row per subgroup, period and duration.
-- Parameters: those of marital.
SELECT
    rates.*,
    errors.se
FROM marital AS rates
INNER JOIN rate_errors(clock := 'union', bins := year_bins(edges := $durations)) AS errors
    ON
        rates.period = errors.period
        AND rates.duration_start = errors.estimate
        AND rates.subgroup IS NOT DISTINCT FROM errors.subgroup
ORDER BY rates.subgroup, rates.period, rates.duration_start
