-- Births per woman in a synthetic cohort that is sterilized at the period's monthly rates:
-- measures 2 and 4 of Westoff and others (1979). The share sterilized within a year is the mean of
-- those at its ends; in the first year after the last wanted birth, 0.85 of that at its end.
-- One row per subgroup and period.
-- Parameters: $clock, $width, $max_years, $operations, $denominator, $relative_fertility.
WITH single_months AS (
    SELECT
        clock_month AS bin_start,
        clock_month + 1 AS bin_end
    FROM clock_months(bins := clock_bins)
    WHERE clock_month >= bin_start
),

hazards AS (
    SELECT
        *,
        'operations' AS curve,
        sterilizations / nullif(12 * non_sterilized_person_years, 0) AS hazard
    FROM state_cells(bins := single_months)
),

schedule AS (
    SELECT
        lived.subgroup,
        lived.period,
        floor((bins.bin_end - bins.bin_start) / 12) AS bin_years,
        sum(
            CASE
                WHEN lived.bin_start % 12 = 0 THEN 0.5 * lived.share_at_start
                WHEN lived.bin_end = 12 AND $clock = 'last_wanted' THEN 0.85 * lived.share_at_end
                WHEN lived.bin_end % 12 = 0 THEN 0.5 * lived.share_at_end
            END
        ) AS sterilized_years,
        CASE
            WHEN sum(lived.non_sterilized_months) > 0
                THEN sum(lived.non_sterilized_births) / nullif(sum(lived.raw_years), 0)
        END AS rate,
        sum(lived.births) AS births,
        sum(lived.person_years) AS person_years,
        sum(lived.unweighted_person_years) AS unweighted_person_years,
        sum(lived.births_after_sterilization) AS births_after_sterilization
    FROM progressed_shares(hazards := hazards) AS lived  -- noqa: RF02
    INNER JOIN clock_bins AS bins
        ON lived.bin_start >= bins.bin_start AND lived.bin_end <= bins.bin_end
    GROUP BY lived.subgroup, lived.period, bins.bin_start, bins.bin_end
)

SELECT
    subgroup,
    period,
    sum(rate * (bin_years - sterilized_years)) AS actual,
    sum(rate * (bin_years + ($relative_fertility - 1) * sterilized_years)) AS without_sterilization,
    sum(births) AS births,
    sum(person_years) AS person_years,
    sum(unweighted_person_years) AS unweighted_person_years,
    CAST(sum(births_after_sterilization) AS BIGINT) AS births_after_sterilization,
    count(CASE WHEN rate IS NULL THEN 1 END) AS empty_bins,
    CAST(NULL AS TEXT) AS flag
FROM schedule
GROUP BY subgroup, period
