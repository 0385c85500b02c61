-- The calendar's runs, with the state to which their months are credited and their active months.
-- One row per run. The months from active_cmc to end_cmc are active; if it is null, none are.
-- A pregnancy goes to the method that failed just before it, and otherwise to none.
-- Parameters: none.
SELECT
    runs.woman_id,
    runs.state,
    runs.start_cmc,
    runs.end_cmc,
    runs.interview_cmc,
    CASE
        WHEN runs.credited IS NOT NULL THEN runs.credited
        WHEN runs.state <> 'pregnant' THEN runs.state
        WHEN earlier.state IS NULL OR earlier.state = 'unknown' THEN 'unknown'
        WHEN earlier.end_reason = 'failure' THEN earlier.state
        ELSE 'none'
    END AS credited,
    CASE
        WHEN runs.active THEN runs.start_cmc
        WHEN runs.active IS NULL AND runs.first_union_cmc <= runs.end_cmc
            THEN greatest(runs.start_cmc, runs.first_union_cmc)
    END AS active_cmc
FROM dated_runs AS runs
LEFT JOIN calendar AS earlier
    ON
        runs.woman_id = earlier.woman_id
        AND CASE
            WHEN runs.state = 'pregnant' AND runs.credited IS NULL THEN runs.start_cmc - 1
        END = earlier.end_cmc
