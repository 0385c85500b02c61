-- The DHS wanted total fertility rate, the TFR and their gap. A birth is wanted if fewer children
-- than the ideal were living nine months before it. An empty bin adds nothing, and is counted.
-- One row per subgroup and period.
-- Parameters: $ages, $non_numeric, $convention.
WITH age_bins AS (
    SELECT * FROM year_bins(edges := $ages)
),

pivoted AS (
    SELECT
        subgroup,
        period,
        floor((bin_end - bin_start) / 12) AS bin_years,
        sum(CASE WHEN series = 'exposure' THEN amount ELSE 0 END) / 12 AS person_years,
        sum(CASE WHEN series <> 'exposure' THEN amount ELSE 0 END) AS births,
        sum(
            CASE
                WHEN series IN ('wanted', 'doubtful') THEN amount
                WHEN series = 'non_numeric' AND $non_numeric = 'wanted' THEN amount
                ELSE 0
            END
        ) AS wanted_births
    FROM cells(changes := wanted_changes(bins := age_bins), bins := age_bins)
    GROUP BY subgroup, period, bin_start, bin_end
)

SELECT
    subgroup,
    period,
    sum(bin_years * wanted_births / nullif(person_years, 0)) AS wanted_tfr,
    sum(bin_years * births / nullif(person_years, 0)) AS tfr,
    sum(bin_years * (births - wanted_births) / nullif(person_years, 0)) AS gap,
    sum(births) AS births,
    sum(wanted_births) AS wanted_births,
    sum(person_years) AS person_years,
    count(CASE WHEN person_years = 0 THEN 1 END) AS empty_bins
FROM pivoted
GROUP BY subgroup, period
