-- Taylor-linearized standard errors of estimates that are sums of factor x births / months.
--
--   ratios: estimate, factor, births_start, births_end, bin_start, bin_end (those of the months)
--
-- With B and E a ratio's births and months, a unit that has b and e of them deviates by
-- factor x (b - e B / E) / E. The variance is the sum over the strata, each of n units, of
-- n / (n - 1) x the squared distances of the units' deviations from their mean.
-- One row per subgroup, period and estimate.
-- Parameters: $clock, and `bins` that have every edge of the ratios.
WITH unit_ratios AS (
    SELECT
        cells.subgroup,
        cells.period,
        ratios.estimate,
        ratios.bin_start,
        ratios.factor,
        cells.stage AS unit_number,
        sum(CASE WHEN cells.series = 'births' THEN cells.amount ELSE 0 END) AS births,
        sum(
            CASE
                WHEN cells.bin_start < ratios.bin_start OR cells.bin_end > ratios.bin_end THEN 0
                WHEN cells.series = 'exposure' THEN cells.amount
                ELSE 0
            END
        ) AS months
    FROM cells(changes := unit_changes) AS cells  -- noqa: RF02
    INNER JOIN ratios
        ON cells.bin_start >= ratios.births_start AND cells.bin_end <= ratios.births_end
    GROUP BY
        cells.subgroup, cells.period, ratios.estimate, ratios.bin_start, ratios.factor, cells.stage
),

compared AS (
    SELECT
        *,
        sum(births) OVER (PARTITION BY subgroup, period, estimate, bin_start) AS all_births,
        sum(months) OVER (PARTITION BY subgroup, period, estimate, bin_start) AS all_months
    FROM unit_ratios
),

deviations AS (
    SELECT
        subgroup,
        period,
        estimate,
        unit_number,
        sum(factor * (births - months * all_births / nullif(all_months, 0)) / nullif(all_months, 0))
            AS deviation
    FROM compared
    GROUP BY subgroup, period, estimate, unit_number
),

-- A unit with none of the subgroup's women deviates by 0, and counts in n.
strata AS (
    SELECT
        deviations.subgroup,
        deviations.period,
        deviations.estimate,
        (design.units * sum(power(deviations.deviation, 2)) - power(sum(deviations.deviation), 2))
        / nullif(design.units - 1, 0) AS spread
    FROM deviations
    INNER JOIN sampling_units AS design ON deviations.unit_number = design.unit_number
    GROUP BY
        deviations.subgroup,
        deviations.period,
        deviations.estimate,
        design.stratum_number,
        design.units
)

SELECT
    subgroup,
    period,
    estimate,
    power(abs(sum(spread)), 0.5) AS se
FROM strata
GROUP BY subgroup, period, estimate
