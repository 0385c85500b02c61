-- Births of each fate, and exposure, by calendar year and age.
-- One row per subgroup, year and age group that has exposure.
-- Parameters: $clock (age or marital_age), $lexis_ages.
WITH yearly AS (
    SELECT *
    FROM birth_fate_changes(windows := calendar_years, bins := year_bins(edges := $lexis_ages))
),

pivoted AS (
    SELECT
        subgroup,
        period AS calendar_year,
        CAST(floor(bin_start / 12) AS INTEGER) AS age_start,
        CAST(floor(bin_end / 12) AS INTEGER) AS age_end,
        sum(CASE WHEN series <> 'exposure' THEN amount ELSE 0 END) AS births,
        sum(CASE WHEN series IN ('living', 'died_later') THEN amount ELSE 0 END) AS survived,
        sum(CASE WHEN series = 'living' THEN amount ELSE 0 END) AS living,
        sum(CASE WHEN series = 'died_at_unknown_age' THEN amount ELSE 0 END) AS died_at_unknown_age,
        sum(CASE WHEN series = 'exposure' THEN amount ELSE 0 END) / 12 AS person_years,
        CAST(sum(CASE WHEN series <> 'exposure' THEN unweighted ELSE 0 END) AS BIGINT)
            AS unweighted_births,
        CAST(sum(CASE WHEN series = 'exposure' THEN unweighted ELSE 0 END) AS DOUBLE)
        / 12 AS unweighted_person_years
    FROM cells(changes := yearly, bins := year_bins(edges := $lexis_ages))
    GROUP BY subgroup, period, bin_start, bin_end
)

SELECT * FROM pivoted
WHERE unweighted_person_years > 0
