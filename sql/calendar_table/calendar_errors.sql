-- Runs of the calendar that cannot be right.
-- One row per run with a problem, which is the first that it has.
-- Parameters: none.
WITH ordered_runs AS (
    SELECT
        *,
        max(end_cmc) OVER (
            PARTITION BY woman_id ORDER BY start_cmc, end_cmc
            ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ) AS covered_cmc,
        lag(CASE WHEN end_reason = 'ongoing' THEN state END) OVER (
            PARTITION BY woman_id ORDER BY start_cmc, end_cmc
        ) AS continued_state,
        lag(CASE WHEN end_reason IS NULL THEN state END) OVER (
            PARTITION BY woman_id ORDER BY start_cmc, end_cmc
        ) AS unfinished_state
    FROM dated_runs(women := sole_women)
),

judged_runs AS (
    SELECT
        woman_id,
        CASE
            WHEN state IS NULL OR start_cmc IS NULL THEN 'incomplete_run'
            WHEN
                end_cmc < start_cmc OR began_cmc > start_cmc OR end_cmc > interview_cmc
                OR coalesce(began_cmc, start_cmc) < birth_cmc
                THEN 'impossible_run'
            WHEN
                end_reason NOT IN (
                    'failure', 'to_conceive', 'other_fertility', 'side_effects', 'more_effective',
                    'other_method', 'other', 'switch', 'no_sex', 'other_stop', 'ongoing', 'lost'
                )
                OR outcome NOT IN (
                    'live_birth', 'stillbirth', 'miscarriage', 'abortion', 'termination'
                )
                THEN 'unknown_end_reason'
            WHEN start_cmc <= covered_cmc THEN 'overlapping_runs'
            WHEN
                in_use AND start_cmc = covered_cmc + 1 AND (
                    state = unfinished_state
                    OR (
                        state = continued_state AND began_cmc IS NULL
                        AND NOT coalesce(start_unknown, FALSE)
                    )
                )
                THEN 'split_episode'
        END AS problem
    FROM ordered_runs
)

SELECT
    problem,
    woman_id
FROM judged_runs
WHERE problem IS NOT NULL
