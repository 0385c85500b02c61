-- The total fertility rate, the general fertility rate and the mean age at childbearing.
-- One row per subgroup and period. The GFR is all births over woman-years from 15 to $gfr_max_age.
-- Parameters: $ages, $gfr_max_age, $thin_low, $thin_high.
WITH age_changes AS (
    SELECT * FROM fertility_changes(clock := 'age', bins := general_bins)
),

age_cells AS (
    SELECT * FROM cells(changes := age_changes, bins := general_bins)
),

age_rates AS (
    SELECT *
    FROM cell_rates(counted := wider_cells(narrow := age_cells, bins := year_bins(edges := $ages)))
),

general_counts AS (
    SELECT
        subgroup,
        period,
        sum(CASE WHEN series = 'births' THEN amount ELSE 0 END) AS births,
        sum(
            CASE
                WHEN series = 'exposure' AND bin_start BETWEEN 180 AND 12 * $gfr_max_age
                    THEN amount
            END
        ) / 12 AS person_years
    FROM age_cells
    GROUP BY subgroup, period
)

SELECT
    totals.subgroup,
    totals.period,
    totals.total AS tfr,
    general_counts.births / nullif(general_counts.person_years, 0) AS gfr,
    totals.mean_year AS mean_age,
    totals.births,
    totals.person_years,
    totals.unweighted_births,
    totals.unweighted_person_years,
    totals.empty_bins,
    totals.thin_bins
FROM rate_totals(rates := age_rates) AS totals  -- noqa: RF02
INNER JOIN general_counts
    ON
        totals.period = general_counts.period
        AND totals.subgroup IS NOT DISTINCT FROM general_counts.subgroup
ORDER BY totals.subgroup, totals.period
