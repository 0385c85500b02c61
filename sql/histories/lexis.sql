-- Births, woman-years and fertility rates by calendar year and single age.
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
FROM lexis_cells(clock := 'age')
