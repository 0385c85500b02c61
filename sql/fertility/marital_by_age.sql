-- Marital fertility rates by age: births and exposure from the month of first union.
-- One row per subgroup, period and age group.
-- Parameters: $ages, $thin_low, $thin_high.
SELECT
    subgroup,
    period,
    year_start AS age_start,
    year_end AS age_end,
    births,
    person_years,
    rate,
    unweighted_births,
    unweighted_person_years,
    flag
FROM rate_cells(clock := 'marital_age', bins := year_bins(edges := $ages))
ORDER BY subgroup, period, year_start
