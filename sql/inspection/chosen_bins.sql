-- The bins that belong to the clock.
-- One row per bin: in months, and in the unit that its edges were given in.
-- Parameters: $clock, $ages, $durations, $intervals.
WITH chosen AS (
    SELECT * FROM year_bins(edges := $ages)
    WHERE $clock IN ('age', 'marital_age')
    UNION ALL
    SELECT * FROM year_bins(edges := $durations)
    WHERE $clock IN ('union', 'last_wanted')
    UNION ALL
    SELECT * FROM bins(edges := $intervals)
    WHERE $clock = 'parity'
)

SELECT
    bin_start,
    bin_end,
    CASE WHEN $clock = 'parity' THEN bin_start ELSE CAST(floor(bin_start / 12) AS INTEGER) END
        AS first_edge,
    CASE WHEN $clock = 'parity' THEN bin_end ELSE CAST(floor(bin_end / 12) AS INTEGER) END
        AS last_edge
FROM chosen
