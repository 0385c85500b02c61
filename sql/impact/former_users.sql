-- Births averted by each method and by all, per woman and per year of use, if users would have had
-- the fertility of women who have just stopped a method. They are null if nobody stopped.
-- One row per subgroup, period and method.
-- Parameters: $amenorrhea, $natural_level.
WITH listed_twice AS (
    SELECT
        forgone.*,
        CASE WHEN listed.is_total = 1 THEN 'all' ELSE forgone.method END AS row_name
    FROM forgone_births AS forgone
    CROSS JOIN (VALUES (0), (1)) AS listed (is_total)
    WHERE forgone.person_years > 0
)

SELECT
    subgroup,
    period,
    row_name AS method,
    5 * sum(averted / nullif(all_years, 0)) AS births_averted,
    sum(averted) / nullif(sum(person_years), 0) AS per_year_of_use,
    sum(averted) AS averted_in_period,
    sum(person_years) AS years_of_use,
    max(natural_level) AS natural_level,
    max(conceptions) AS unweighted_conceptions,
    max(flag) AS flag
FROM listed_twice
GROUP BY subgroup, period, row_name
ORDER BY subgroup, period, row_name
