-- Births, operations and exposure on a clock: of all women, and of the non-sterilized.
-- Without sterilization, the sterilized have $relative_fertility times the others' rate.
-- One row per subgroup, period, stage and bin.
-- Parameters: $clock, $operations, $denominator, $relative_fertility, and the `bins`.
WITH pivoted AS (
    SELECT
        subgroup,
        period,
        stage,
        bin_start,
        bin_end,
        sum(CASE WHEN series IN ('births', 'later_births') THEN amount ELSE 0 END) AS births,
        -- Never-married women, who have no rows, count wherever a woman of either state is seen.
        CASE
            WHEN max(unweighted) = 0 THEN 0
            ELSE
                sum(CASE WHEN series IN ('non_sterilized', 'sterilized') THEN raw_amount ELSE 0 END)
        END / 12 AS person_years,
        sum(CASE WHEN series = 'births' THEN amount ELSE 0 END) AS non_sterilized_births,
        sum(CASE WHEN series = 'non_sterilized' THEN amount ELSE 0 END)
        / 12 AS non_sterilized_person_years,
        sum(CASE WHEN series = 'operations' THEN amount ELSE 0 END) AS sterilizations,
        max(CASE WHEN series = 'later_births' THEN unweighted ELSE 0 END)
            AS births_after_sterilization,
        sum(CASE WHEN series IN ('non_sterilized', 'sterilized') THEN unweighted ELSE 0 END)
            AS unweighted_months,
        sum(CASE WHEN series = 'non_sterilized' THEN unweighted ELSE 0 END)
            AS non_sterilized_months,
        sum(CASE WHEN series = 'non_sterilized' THEN raw_amount ELSE 0 END) / 12 AS raw_years
    FROM cells(changes := sterilization_changes)
    GROUP BY subgroup, period, stage, bin_start, bin_end
)

SELECT
    *,
    CAST(unweighted_months AS DOUBLE) / 12 AS unweighted_person_years,
    births / nullif(person_years, 0) AS rate,
    non_sterilized_births / nullif(non_sterilized_person_years, 0) * CASE
        WHEN $relative_fertility = 1 THEN 1
        ELSE
            $relative_fertility
            + (1 - $relative_fertility) * non_sterilized_person_years / nullif(person_years, 0)
    END AS rate_without_sterilization
FROM pivoted
