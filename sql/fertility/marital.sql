-- Marital fertility rates by years since first union.
-- One row per subgroup, period and duration.
-- Parameters: $durations, $thin_low, $thin_high.
SELECT
    subgroup,
    period,
    year_start AS duration_start,
    year_end AS duration_end,
    births,
    person_years,
    rate,
    unweighted_births,
    unweighted_person_years,
    flag
FROM rate_cells(clock := 'union', bins := year_bins(edges := $durations))
ORDER BY subgroup, period, year_start
