-- The months of the `spells`, as the changes of cell_changes.
-- A spell adds its weight where it enters and takes it off where it exits, so the cost does not
-- depend on the number of bins. With $short_windows, as in the command `trend`, its months are
-- added straight to the few bins that it reaches, and nothing is carried.
-- One row per subgroup, period, stage, series and bin in which something changes.
-- Parameters: $short_windows.
WITH directions AS (
    SELECT listed.direction FROM (VALUES (1), (-1)) AS listed (direction)
),

marks AS (
    SELECT
        spells.subgroup,
        spells.period,
        spells.stage,
        spells.series,
        directions.direction * spells.weight AS weight,
        directions.direction * spells.headcount AS headcount,
        CASE
            WHEN directions.direction = 1 THEN spells.entry_month ELSE spells.exit_month
        END AS clock_month
    FROM clipped_spells AS spells
    CROSS JOIN directions
    WHERE spells.entry_month < spells.exit_month
)

SELECT
    marks.subgroup,
    marks.period,
    marks.stage,
    marks.series,
    clock_months.bin_start,
    sum(marks.weight * clock_months.months_left) AS amount,
    sum(marks.weight) AS carry,
    CAST(sum(marks.headcount * clock_months.months_left) AS BIGINT) AS unweighted,
    CAST(sum(marks.headcount) AS BIGINT) AS unweighted_carry
FROM marks
INNER JOIN clock_months ON marks.clock_month = clock_months.clock_month
WHERE $short_windows = FALSE
GROUP BY marks.subgroup, marks.period, marks.stage, marks.series, clock_months.bin_start
UNION ALL
SELECT
    subgroup,
    period,
    stage,
    series,
    bin_start,
    sum(weight * months) AS amount,
    0 AS carry,
    CAST(sum(headcount * months) AS BIGINT) AS unweighted,
    0 AS unweighted_carry
FROM bin_overlaps
WHERE $short_windows = TRUE
GROUP BY subgroup, period, stage, series, bin_start
