-- Which of the `bins` each reading of a clock falls in, so that finding a bin is an equality join.
-- One row per month up to the last edge. Months before the first edge point at the first bin.
-- Parameters: none.
WITH months AS (
    SELECT CAST(reading AS INTEGER) AS clock_month
    FROM generate_series(0, 1200) AS readings (reading)
),

reaches AS (
    SELECT
        bin_start,
        bin_end,
        coalesce(lag(bin_end) OVER (ORDER BY bin_start), 0) AS reach_start
    FROM bins
)

SELECT
    months.clock_month,
    reaches.bin_start,
    reaches.bin_end - greatest(months.clock_month, reaches.bin_start) AS months_left
FROM months
INNER JOIN reaches
    ON months.clock_month >= reaches.reach_start AND months.clock_month < reaches.bin_end
-- There are never more rows. A planner that knows it hashes these, and not the spells.
LIMIT 1201  -- noqa: AM09
