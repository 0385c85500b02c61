-- The wives_at_moments by their state in the calendar. One whose calendar does not cover the
-- moment is left out of it.
-- One row per subgroup, period, state (stage) and series, which is the moment.
-- Parameters: $midpoint_months, and the `bins`.
SELECT
    wives.subgroup,
    windows.period,
    runs.state AS stage,
    wives.moment AS series,
    sum(wives.weight) AS amount,
    count(*) AS unweighted
FROM wives_at_moments AS wives
INNER JOIN dated_runs AS runs ON wives.woman_id = runs.woman_id
CROSS JOIN windows
WHERE wives.moment_cmc BETWEEN runs.start_cmc AND runs.end_cmc
GROUP BY wives.subgroup, windows.period, runs.state, wives.moment
