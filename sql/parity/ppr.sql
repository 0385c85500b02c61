-- Period parity progression ratios and median birth intervals (Stupp and Samara 1992), as they are
-- and without sterilization. The latter are null if no woman has a date of sterilization.
-- One row per subgroup, period and parity that has any exposure, up to the highest parity.
-- Parameters: $intervals, $max_parity, $operations, $denominator, $thin_low, $thin_high.
WITH recorded AS (
    SELECT max(CASE WHEN sterilization_cmc IS NOT NULL THEN 1 END) AS known
    FROM every_woman
)

SELECT
    kept.subgroup,
    kept.period,
    kept.stage AS parity,
    kept.ppr,
    recorded.known * kept.ppr_without_sterilization AS ppr_without_sterilization,
    kept.median_months,
    recorded.known * kept.median_months_without_sterilization
        AS median_months_without_sterilization,
    kept.births,
    kept.person_years,
    kept.unweighted_person_years,
    kept.non_sterilized_births,
    kept.non_sterilized_person_years,
    kept.births_after_sterilization,
    kept.empty_bins,
    CASE
        WHEN kept.unweighted_non_sterilized_years = 0 THEN 'empty'
        WHEN kept.unweighted_non_sterilized_years < $thin_low THEN 'very thin'
        WHEN kept.unweighted_non_sterilized_years < $thin_high THEN 'thin'
    END AS flag
FROM kept_parities(mothers := $denominator) AS kept
CROSS JOIN recorded
ORDER BY kept.subgroup, kept.period, kept.stage
