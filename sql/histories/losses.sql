-- Pregnancy losses per 1,000 woman-years and per 1,000 pregnancies. Twins are one pregnancy.
-- One row per subgroup, period and age group. All are null if the data record no loss at all.
-- Parameters: $ages.
WITH changed AS (
    SELECT * FROM outcome_changes(clock := 'age', bins := year_bins(edges := $ages))
),

recorded AS (
    SELECT max(CASE WHEN outcome <> 'live_birth' THEN 1 END) AS one_or_null FROM pregnancies
),

pivoted AS (
    SELECT
        subgroup,
        period,
        bin_start,
        bin_end,
        sum(CASE WHEN series <> 'exposure' THEN amount ELSE 0 END) AS ended,
        sum(CASE WHEN series NOT IN ('exposure', 'live_birth') THEN amount ELSE 0 END) AS lost,
        sum(CASE WHEN series = 'miscarriage' THEN amount ELSE 0 END) AS miscarriages,
        sum(CASE WHEN series = 'abortion' THEN amount ELSE 0 END) AS abortions,
        sum(CASE WHEN series = 'stillbirth' THEN amount ELSE 0 END) AS stillbirths,
        sum(CASE WHEN series = 'exposure' THEN amount ELSE 0 END) / 12 AS person_years
    FROM cells(changes := changed, bins := year_bins(edges := $ages))
    GROUP BY subgroup, period, bin_start, bin_end
),

scaled AS (
    SELECT
        pivoted.*,
        recorded.one_or_null,
        1000 * recorded.one_or_null / nullif(pivoted.ended, 0) AS per_1000
    FROM pivoted
    CROSS JOIN recorded
)

SELECT
    subgroup,
    period,
    CAST(floor(bin_start / 12) AS INTEGER) AS age_start,
    CAST(floor(bin_end / 12) AS INTEGER) AS age_end,
    ended * one_or_null AS pregnancies,
    lost * one_or_null AS losses,
    person_years,
    1000 * lost * one_or_null / nullif(person_years, 0) AS losses_per_1000_years,
    lost * per_1000 AS losses_per_1000,
    miscarriages * per_1000 AS miscarriages_per_1000,
    abortions * per_1000 AS abortions_per_1000,
    stillbirths * per_1000 AS stillbirths_per_1000
FROM scaled
