-- Births per woman from the progression ratios, P0 + P0 P1 + ..., with and without sterilization
-- (Stupp and Samara 1992). Nobody gets past a parity that has no exposure.
-- One row per subgroup and period.
-- Parameters: those of kept_parities.
WITH chained AS (
    SELECT
        *,
        row_number() OVER (PARTITION BY subgroup, period ORDER BY stage) = stage + 1 AS in_chain,
        sum(ln(greatest(coalesce(ppr, 0), 1e-30)))
            OVER (PARTITION BY subgroup, period ORDER BY stage) AS log_actual,
        sum(ln(greatest(coalesce(ppr_without_sterilization, 0), 1e-30)))
            OVER (PARTITION BY subgroup, period ORDER BY stage) AS log_without
    FROM kept_parities
)

SELECT
    subgroup,
    period,
    CASE
        WHEN count(CASE WHEN stage = 0 THEN ppr END) > 0
            THEN sum(CASE WHEN in_chain AND log_actual > -60 THEN exp(log_actual) ELSE 0 END)
    END AS actual,
    CASE
        WHEN count(CASE WHEN stage = 0 THEN ppr_without_sterilization END) > 0
            THEN sum(CASE WHEN in_chain AND log_without > -60 THEN exp(log_without) ELSE 0 END)
    END AS without_sterilization,
    sum(births) AS births,
    sum(person_years) AS person_years,
    sum(unweighted_person_years) AS unweighted_person_years,
    CAST(sum(births_after_sterilization) AS BIGINT) AS births_after_sterilization,
    CAST(sum(empty_bins) + (max(highest) + 1 - count(*)) * max(intervals) AS BIGINT) AS empty_bins,
    max(CASE WHEN short THEN 'thin' END) AS flag
FROM chained
GROUP BY subgroup, period
