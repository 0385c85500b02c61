-- Births and exposure on any clock, from the exposure engine: the weighted sums of split_exposure.
-- One row per subgroup, period, stage and bin.
-- Parameters: $clock, $ages, $durations, $intervals.
WITH clock_changes AS (
    SELECT * FROM birth_changes(spans := closed_spans, bins := chosen_bins, merge_spells := FALSE)
)

SELECT
    rates.subgroup,
    rates.period,
    rates.stage,
    bins.first_edge AS bin_start,
    bins.last_edge AS bin_end,
    rates.births,
    rates.person_years,
    rates.rate,
    rates.unweighted_births,
    rates.unweighted_person_years
FROM cell_rates(counted := cells(changes := clock_changes, bins := chosen_bins)) AS rates  -- noqa: RF02,LT05
INNER JOIN chosen_bins AS bins ON rates.bin_start = bins.bin_start
ORDER BY rates.subgroup, rates.period, rates.stage, rates.bin_start
