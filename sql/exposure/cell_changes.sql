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
SELECT * FROM event_changes
