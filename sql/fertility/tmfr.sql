-- The total marital fertility rate: the sum of the rates by years since first union.
-- One row per subgroup and period.
-- Parameters: $durations, $thin_low, $thin_high.
SELECT
    subgroup,
    period,
    total AS tmfr,
    births,
    person_years,
    unweighted_births,
    unweighted_person_years,
    empty_bins,
    thin_bins
FROM rate_totals(rates := rate_cells(clock := 'union', bins := year_bins(edges := $durations)))
ORDER BY subgroup, period
