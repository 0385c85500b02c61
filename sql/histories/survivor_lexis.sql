-- The three numerators of a Lexis table: all live births, those that survived a year (or, if born
-- in the last year, to the interview) and those still living. A death at an unknown age counts as
-- an infant's.
-- One row per subgroup, calendar year and age that has exposure.
-- Parameters: $lexis_ages.
SELECT
    subgroup,
    calendar_year AS year,  -- noqa: RF04
    age_start,
    age_end,
    births,
    survived,
    living,
    died_at_unknown_age,
    person_years,
    unweighted_person_years
FROM lexis_cells(clock := 'age')
