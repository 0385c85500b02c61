-- The exposure engine: splits `spells` and counts `events` by `windows` and `bins`.
--
--   spells: subgroup, stage, series, interview_cmc, origin_cmc, first_cmc, last_cmc, weight,
--           headcount (the women that the row stands for, unweighted)
--   events: subgroup, stage, series, interview_cmc, origin_cmc, event_cmc, weight
--
-- `amount` is what they add to the bin itself, and `carry` what they add to each month of every
-- later bin; `cells` takes the running sum.
-- One row per subgroup, period, stage, series and bin in which something changes.
-- Parameters: none.
SELECT * FROM spell_changes
UNION ALL
SELECT
    seen.subgroup,
    seen.period,
    seen.stage,
    seen.series,
    clock_months.bin_start,
    sum(seen.weight) AS amount,
    0 AS carry,
    count(*) AS unweighted,
    0 AS unweighted_carry
FROM observed_events AS seen
INNER JOIN clock_months ON seen.clock_month = clock_months.clock_month
WHERE seen.clock_month >= clock_months.bin_start
GROUP BY seen.subgroup, seen.period, seen.stage, seen.series, clock_months.bin_start
