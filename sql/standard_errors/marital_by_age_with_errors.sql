-- Marital fertility rates by age, with their linearized standard errors.
-- One row per subgroup, period and age group.
-- Parameters: those of marital_by_age.
SELECT
    rates.*,
    errors.se
FROM marital_by_age AS rates
INNER JOIN rate_errors(clock := 'marital_age', bins := year_bins(edges := $ages)) AS errors
    ON
        rates.period = errors.period
        AND rates.age_start = errors.estimate
        AND rates.subgroup IS NOT DISTINCT FROM errors.subgroup
ORDER BY rates.subgroup, rates.period, rates.age_start
