-- The cells of parity_cells for the intervals that begin in the window, followed to the interview.
-- One row per subgroup, period, parity and interval. Rates are per woman-year.
-- Parameters: $intervals, $operations, $denominator.
WITH months AS (
    SELECT * FROM bins(edges := $intervals)
)

SELECT
    subgroup,
    period,
    parity,
    months_start,
    months_end,
    births,
    person_years,
    rate,
    non_sterilized_births,
    non_sterilized_person_years,
    rate_without_sterilization,
    unweighted_person_years
FROM
    parity_cells(
        sterilization_changes := cohort_parity_changes(bins := months, mothers := $denominator)
    )
ORDER BY subgroup, period, parity, months_start
