-- A life table for each parity (Stupp and Samara 1992), of all women and of the non-sterilized:
-- the share who have another birth by the last edge, and the month by which one half have.
-- One row per subgroup, period and parity (`stage`) that has any exposure.
-- Parameters: $intervals, $operations, $denominator, $relative_fertility.
WITH hazards AS (
    SELECT
        cells.*,
        curves.curve,
        CASE WHEN curves.curve = 'actual' THEN cells.rate ELSE cells.rate_without_sterilization END
        / 12 AS hazard
    FROM state_cells(clock := 'parity', bins := bins(edges := $intervals)) AS cells
    CROSS JOIN (VALUES ('actual'), ('without')) AS curves (curve)
),

crossings AS (
    SELECT
        *,
        CASE WHEN hazard IS NOT NULL THEN share_at_end END AS known_share,
        CASE
            WHEN share_at_end >= 0.5 - 1e-12 AND share_at_start < 0.5 - 1e-12
                THEN
                    bin_start
                    + (bin_end - bin_start) * (0.5 - share_at_start)
                    / nullif(share_at_end - share_at_start, 0)
        END AS median_month,
        CASE WHEN curve = 'actual' THEN 1 ELSE 0 END AS once
    FROM progressed_shares(hazards := hazards)
)

SELECT
    subgroup,
    period,
    stage,
    max(CASE WHEN curve = 'actual' THEN known_share END) AS ppr,
    max(CASE WHEN curve = 'without' THEN known_share END) AS ppr_without_sterilization,
    min(CASE WHEN curve = 'actual' THEN median_month END) AS median_months,
    min(CASE WHEN curve = 'without' THEN median_month END) AS median_months_without_sterilization,
    sum(once * births) AS births,
    sum(once * person_years) AS person_years,
    sum(once * non_sterilized_births) AS non_sterilized_births,
    sum(once * non_sterilized_person_years) AS non_sterilized_person_years,
    CAST(sum(once * births_after_sterilization) AS BIGINT) AS births_after_sterilization,
    CAST(sum(once * unweighted_months) AS DOUBLE) / 12 AS unweighted_person_years,
    CAST(sum(once * non_sterilized_months) AS DOUBLE) / 12 AS unweighted_non_sterilized_years,
    count(CASE WHEN curve = 'without' THEN 1 END) AS intervals,
    count(CASE WHEN curve = 'without' AND non_sterilized_months = 0 THEN 1 END) AS empty_bins
FROM crossings
GROUP BY subgroup, period, stage
