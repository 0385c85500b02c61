-- The months that each of the `spells` spends in each of the `bins`, within each of the `windows`.
-- The bins that a spell can reach are looked up by its month of entry. They are at most two if no
-- window is longer than a bin.
-- One row per spell, window and bin reached. A spell that ends before the first bin has 0 months.
-- Parameters: none.
WITH longest AS (
    SELECT max(least(last_cmc - first_cmc, farthest - nearest)) + 1 AS months
    FROM windows
),

reachable AS (
    SELECT
        entries.clock_month AS entry_month,
        bins.bin_start,
        bins.bin_end,
        greatest(entries.clock_month, bins.bin_start) AS first_month,
        CASE
            WHEN bins.bin_start = entries.bin_start THEN entries.clock_month ELSE bins.bin_start
        END AS reached_month
    FROM clock_months AS entries
    INNER JOIN bins ON entries.bin_start <= bins.bin_start
    CROSS JOIN longest
    WHERE
        bins.bin_start = entries.bin_start
        OR bins.bin_start < entries.clock_month + longest.months
)

SELECT
    spells.subgroup,
    spells.period,
    spells.stage,
    spells.series,
    spells.weight,
    spells.headcount,
    reachable.bin_start,
    CASE
        WHEN spells.exit_month > reachable.bin_end THEN reachable.bin_end - reachable.first_month
        WHEN spells.exit_month > reachable.first_month
            THEN spells.exit_month - reachable.first_month
        ELSE 0
    END AS months
FROM clipped_spells AS spells
INNER JOIN reachable
    ON spells.entry_month = reachable.entry_month AND spells.exit_month > reachable.reached_month
