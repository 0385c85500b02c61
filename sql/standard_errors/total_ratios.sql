-- The terms of a total rate, for linearized_errors: each bin's monthly rate times its width.
-- One row per bin.
-- Parameters: the `bins`.
SELECT
    'total' AS estimate,
    bin_end - bin_start AS factor,
    bin_start AS births_start,
    bin_end AS births_end,
    bin_start,
    bin_end
FROM bins
