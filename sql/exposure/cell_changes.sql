-- The exposure engine: splits `spells` and counts `events` by `windows` and `bins`.
--
--   spells: subgroup, stage, series, interview_cmc, origin_cmc, first_cmc, last_cmc, weight,
--           headcount (the women that the row stands for, unweighted)
--   events: subgroup, stage, series, interview_cmc, origin_cmc, event_cmc, weight
--
-- A spell adds its weight where it enters and takes it off where it exits, so the cost does not
-- depend on the number of bins. `amount` is what that does to the bin itself, and `carry` what it
-- does to each month of every later bin; `cells` takes the running sum. With $short_windows a spell
-- reaches so few bins that it is quicker to add its months to each of them, and to carry nothing.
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
    FROM observed_spells AS spells
    CROSS JOIN directions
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
UNION ALL
SELECT
    seen.subgroup,
    seen.period,
    seen.stage,
    seen.series,
    clock_months.bin_start,
    sum(seen.weight) AS amount,
    0 AS carry,
    CAST(sum(seen.headcount) AS BIGINT) AS unweighted,
    0 AS unweighted_carry
FROM merged_events AS seen
INNER JOIN clock_months ON seen.clock_month = clock_months.clock_month
WHERE seen.clock_month >= clock_months.bin_start
GROUP BY seen.subgroup, seen.period, seen.stage, seen.series, clock_months.bin_start
