-- The sum of rate x width over `rates`. An empty bin adds nothing, and is counted.
-- One row per subgroup and period.
-- Parameters: none.
SELECT
    subgroup,
    period,
    sum(rate * (year_end - year_start)) AS total,
    sum(rate * (year_end - year_start) * (year_start + year_end) / 2)
    / nullif(sum(rate * (year_end - year_start)), 0) AS mean_year,
    sum(births) AS births,
    sum(person_years) AS person_years,
    CAST(sum(unweighted_births) AS BIGINT) AS unweighted_births,
    sum(unweighted_person_years) AS unweighted_person_years,
    count(CASE WHEN flag = 'empty' THEN 1 END) AS empty_bins,
    count(CASE WHEN flag <> 'empty' THEN 1 END) AS thin_bins
FROM rates
GROUP BY subgroup, period
