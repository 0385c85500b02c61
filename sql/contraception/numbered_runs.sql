-- The calendar's runs, with 100 x the number of their credited state as the stage.
-- One row per run that lasts to $since_cmc. Its months from active_cmc on are active.
-- Parameters: $since_cmc.
SELECT
    runs.woman_id,
    100 * states.state_number AS stage,
    runs.start_cmc,
    runs.end_cmc,
    coalesce(runs.active_cmc, runs.end_cmc + 1) AS active_cmc
FROM calendar_runs AS runs
INNER JOIN calendar_states AS states ON runs.credited = states.state
WHERE runs.end_cmc >= $since_cmc
