-- The linearized standard error of each bin's rate. `estimate` is the bin's first year.
-- One row per subgroup, period and bin.
-- Parameters: $clock, and the `bins`.
WITH ratios AS (
    SELECT
        CAST(floor(bin_start / 12) AS INTEGER) AS estimate,
        12 AS factor,
        bin_start AS births_start,
        bin_end AS births_end,
        bin_start,
        bin_end
    FROM bins
)

SELECT * FROM linearized_errors(ratios := ratios)
