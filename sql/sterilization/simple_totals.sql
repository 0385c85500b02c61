-- Births per woman at the rates of all women, and at those of the non-sterilized: measures 1 and 3
-- of Westoff and others (1979).
-- One row per subgroup and period.
-- Parameters: $clock, $width, $max_years, $operations, $denominator, $relative_fertility.
SELECT
    subgroup,
    period,
    sum(rate * (years_end - years_start)) AS actual,
    sum(rate_without_sterilization * (years_end - years_start)) AS without_sterilization,
    sum(births) AS births,
    sum(person_years) AS person_years,
    sum(unweighted_person_years) AS unweighted_person_years,
    CAST(sum(births_after_sterilization) AS BIGINT) AS births_after_sterilization,
    count(CASE WHEN rate_without_sterilization IS NULL THEN 1 END) AS empty_bins,
    CAST(NULL AS TEXT) AS flag
FROM sterilization_cells
GROUP BY subgroup, period
