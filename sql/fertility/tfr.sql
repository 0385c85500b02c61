-- The total fertility rate, the general fertility rate and the mean age at childbearing.
-- One row per subgroup and period. The GFR is all births over woman-years from 15 to $gfr_max_age.
-- Parameters: $ages, $gfr_max_age, $thin_low, $thin_high.
WITH general_edges AS (
    SELECT listed.edge FROM (VALUES (0), (180), (1200)) AS listed (edge)
    UNION ALL
    SELECT 12 * ($gfr_max_age + 1) AS edge
),

general_rates AS (
    SELECT
        subgroup,
        period,
        sum(births) / nullif(sum(CASE WHEN year_start = 15 THEN person_years END), 0) AS gfr
    FROM rate_cells(clock := 'age', bins := bins_between(edges := general_edges))
    GROUP BY subgroup, period
),

totals AS (
    SELECT *
    FROM rate_totals(rates := rate_cells(clock := 'age', bins := year_bins(edges := $ages)))
)

SELECT
    totals.subgroup,
    totals.period,
    totals.total AS tfr,
    general_rates.gfr,
    totals.mean_year AS mean_age,
    totals.births,
    totals.person_years,
    totals.unweighted_births,
    totals.unweighted_person_years,
    totals.empty_bins,
    totals.thin_bins
FROM totals
INNER JOIN general_rates
    ON
        totals.period = general_rates.period
        AND totals.subgroup IS NOT DISTINCT FROM general_rates.subgroup
ORDER BY totals.subgroup, totals.period
