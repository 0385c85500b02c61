-- Age-specific fertility rates, with their linearized standard errors.
-- One row per subgroup, period and age group.
-- Parameters: those of asfr.
SELECT
    rates.*,
    errors.se
FROM asfr AS rates
INNER JOIN rate_errors(clock := 'age', bins := year_bins(edges := $ages)) AS errors
    ON
        rates.period = errors.period
        AND rates.age_start = errors.estimate
        AND rates.subgroup IS NOT DISTINCT FROM errors.subgroup
ORDER BY rates.subgroup, rates.period, rates.age_start
