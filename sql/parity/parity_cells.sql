-- Births, operations and exposure by parity and months in it: the input of the parity life tables.
-- One row per subgroup, period, parity and interval. Rates are per woman-year.
-- Parameters: $intervals, $operations, $denominator.
SELECT
    subgroup,
    period,
    stage AS parity,
    bin_start AS months_start,
    bin_end AS months_end,
    births,
    person_years,
    rate,
    non_sterilized_births,
    non_sterilized_person_years,
    rate_without_sterilization,
    sterilizations,
    births_after_sterilization,
    unweighted_person_years
FROM state_cells(clock := 'parity', mothers := $denominator, bins := bins(edges := $intervals))
ORDER BY subgroup, period, stage, bin_start
