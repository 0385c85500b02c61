-- Births apart from first births, by the months since the mother's birth before. A window of 60
-- months is months 0-59 before the interview. Intervals over 20 years are put at 240 months.
-- One row per subgroup, period and length of interval.
-- Parameters: none.
SELECT
    subgroup,
    period,
    bin_start AS interval_months,
    amount AS births,
    unweighted AS unweighted_births
FROM birth_interval_counts
