-- Runs of the calendar that cannot be right.
-- One row per problem of a run: the first of its own, and any with the run before it.
-- Only the few columns that compare two runs are sorted.
-- Parameters: none.
WITH own_problems AS (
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
        END AS problem
    FROM dated_runs(women := sole_women)
),

ordered_runs AS (
    SELECT
        woman_id,
        start_cmc,
        lag(coalesce(end_cmc, 9999)) OVER (PARTITION BY woman_id ORDER BY start_cmc) AS covered_cmc
    FROM calendar
    WHERE start_cmc IS NOT NULL
),

-- In a table with a row a month, use may go on though its row has a reason.
layout AS (
    SELECT count(*) = 0 AS row_a_month
    FROM calendar
    WHERE end_cmc > start_cmc AND coalesce(end_reason, outcome) IS NOT NULL
),

unfinished AS (
    SELECT
        calendar.woman_id,
        calendar.state,
        calendar.end_reason,
        calendar.end_cmc + 1 AS next_cmc
    FROM calendar
    CROSS JOIN layout
    WHERE
        (coalesce(calendar.end_reason, 'ongoing') = 'ongoing' OR layout.row_a_month)
        AND calendar.state NOT IN ('none', 'pregnant', 'sterile', 'unknown')
)

SELECT
    problem,
    woman_id
FROM own_problems
WHERE problem IS NOT NULL
UNION ALL
SELECT
    'overlapping_runs' AS problem,
    woman_id
FROM ordered_runs
WHERE start_cmc <= covered_cmc
UNION ALL
SELECT
    'split_episode' AS problem,
    later.woman_id
FROM calendar AS later
INNER JOIN unfinished
    ON
        later.woman_id = unfinished.woman_id AND later.start_cmc = unfinished.next_cmc
        AND later.state = unfinished.state
WHERE
    unfinished.end_reason IS NULL
    OR (
        unfinished.end_reason IN ('ongoing', later.end_reason)
        AND later.began_cmc IS NULL AND NOT coalesce(later.start_unknown, FALSE)
    )
