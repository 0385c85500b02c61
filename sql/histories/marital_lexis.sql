-- The same as lexis, with births and exposure from the month of first union.
-- One row per subgroup, calendar year and age that has exposure.
-- Parameters: $lexis_ages.
SELECT
    subgroup,
    calendar_year AS year,  -- noqa: RF04
    age_start,
    age_end,
    births,
    person_years,
    births / nullif(person_years, 0) AS rate,
    unweighted_births,
    unweighted_person_years
FROM lexis_cells(clock := 'marital_age')
