-- Births and exposure of sterilized women before their operation, beside those of other women.
-- One row per subgroup, period, birth cohort, class of age at union and two years of union.
-- Parameters: $gap, $look_back, $operations, $denominator.
WITH years AS (
    SELECT * FROM clock_bins(clock := 'union', width := 2, max_years := 30)
)

SELECT
    subgroup,
    period,
    CAST(1900 + 5 * floor(stage / 100) AS INTEGER) AS cohort_start,
    CAST(3 * (stage % 100) AS INTEGER) AS age_at_union_start,
    CAST(floor(bin_start / 12) AS INTEGER) AS years_start,
    CAST(floor(bin_end / 12) AS INTEGER) AS years_end,
    sum(CASE WHEN series = 'births' THEN amount ELSE 0 END) AS births,
    sum(CASE WHEN series = 'exposure' THEN amount ELSE 0 END) / 12 AS person_years,
    sum(CASE WHEN series = 'other_births' THEN amount ELSE 0 END) AS other_births,
    sum(CASE WHEN series = 'other_exposure' THEN amount ELSE 0 END) / 12 AS other_person_years
FROM cells(changes := before_sterilization_changes(bins := years), bins := years)
GROUP BY subgroup, period, stage, bin_start, bin_end
HAVING max(unweighted) > 0
ORDER BY subgroup, period, stage, bin_start
