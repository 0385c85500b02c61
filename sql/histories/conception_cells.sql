-- Conceptions, and woman-years split into time pregnant and not. Only the pregnancies that the data
-- record count; premarital_conceptions is null if no woman has a date of first union.
-- One row per subgroup, period and age group.
-- Parameters: $ages.
WITH changed AS (
    SELECT * FROM conception_changes(clock := 'age', bins := year_bins(edges := $ages))
),

unions AS (
    SELECT count(first_union_cmc) AS known FROM every_woman
),

pivoted AS (
    SELECT
        subgroup,
        period,
        CAST(floor(bin_start / 12) AS INTEGER) AS age_start,
        CAST(floor(bin_end / 12) AS INTEGER) AS age_end,
        sum(CASE WHEN series IN ('marital', 'premarital') THEN amount ELSE 0 END) AS conceptions,
        sum(CASE WHEN series = 'premarital' THEN amount ELSE 0 END) AS premarital,
        sum(CASE WHEN series = 'exposure' THEN amount ELSE 0 END) / 12 AS person_years,
        sum(CASE WHEN series = 'pregnant' THEN amount ELSE 0 END) / 12 AS pregnant_years
    FROM cells(changes := changed, bins := year_bins(edges := $ages))
    GROUP BY subgroup, period, bin_start, bin_end
)

SELECT
    pivoted.subgroup,
    pivoted.period,
    pivoted.age_start,
    pivoted.age_end,
    pivoted.conceptions,
    CASE WHEN unions.known > 0 THEN pivoted.premarital END AS premarital_conceptions,
    pivoted.person_years,
    pivoted.pregnant_years,
    pivoted.person_years - pivoted.pregnant_years AS not_pregnant_years
FROM pivoted
CROSS JOIN unions
