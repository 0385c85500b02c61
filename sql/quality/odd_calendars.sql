-- Holes in the calendar, and where it disagrees with the birth history or the current method.
-- One row per oddity, with its month and, for a gap, its length.
-- A table that lists only use has no gaps, and one with no pregnancies misses no birth.
-- Parameters: none.
WITH runs AS (
    SELECT
        *,
        coalesce(
            lead(start_cmc) OVER (PARTITION BY woman_id ORDER BY start_cmc, end_cmc),
            interview_cmc + 1
        ) AS next_cmc,
        lead(state) OVER (PARTITION BY woman_id ORDER BY start_cmc, end_cmc) AS next_state
    FROM dated_runs(women := sole_women)
),

recorded AS (
    SELECT
        count(CASE WHEN state = 'none' THEN 1 END) > 0 AS non_use,
        count(CASE WHEN state = 'pregnant' THEN 1 END) > 0 AS pregnancy
    FROM calendar
),

deliveries AS (
    SELECT DISTINCT
        woman_id,
        end_cmc
    FROM pregnancies
    WHERE coalesce(outcome, 'live_birth') = 'live_birth'
),

found AS (
    SELECT
        'calendar_gap' AS problem,
        runs.woman_id,
        runs.next_cmc - 1 AS end_cmc,
        runs.next_cmc - 1 - runs.end_cmc AS months
    FROM runs
    CROSS JOIN recorded
    WHERE recorded.non_use AND runs.next_cmc > runs.end_cmc + 1
    UNION ALL
    SELECT
        'no_calendar' AS problem,
        women.woman_id,
        CAST(NULL AS INT) AS end_cmc,
        CAST(NULL AS INT) AS months
    FROM women
    CROSS JOIN recorded
    LEFT JOIN calendar ON women.woman_id = calendar.woman_id
    WHERE recorded.non_use AND calendar.woman_id IS NULL
    UNION ALL
    SELECT
        'birth_not_in_calendar' AS problem,
        runs.woman_id,
        deliveries.end_cmc,
        CAST(NULL AS INT) AS months
    FROM runs
    CROSS JOIN recorded
    INNER JOIN deliveries ON runs.woman_id = deliveries.woman_id
    WHERE
        recorded.pregnancy AND deliveries.end_cmc BETWEEN runs.start_cmc AND runs.end_cmc
        AND (
            runs.state <> 'pregnant' OR deliveries.end_cmc < runs.end_cmc
            OR runs.outcome <> 'live_birth'
        )
    UNION ALL
    SELECT
        'birth_not_in_history' AS problem,
        runs.woman_id,
        runs.end_cmc,
        CAST(NULL AS INT) AS months
    FROM runs
    LEFT JOIN deliveries
        ON runs.woman_id = deliveries.woman_id AND runs.end_cmc = deliveries.end_cmc
    WHERE runs.outcome = 'live_birth' AND deliveries.woman_id IS NULL
    UNION ALL
    SELECT
        'failure_without_pregnancy' AS problem,
        runs.woman_id,
        runs.end_cmc,
        CAST(NULL AS INT) AS months
    FROM runs
    CROSS JOIN recorded
    WHERE
        recorded.pregnancy AND runs.end_reason = 'failure' AND runs.end_cmc < runs.interview_cmc
        AND NOT coalesce(runs.next_state = 'pregnant' AND runs.next_cmc = runs.end_cmc + 1, FALSE)
    UNION ALL
    SELECT
        'other_current_method' AS problem,
        woman_id,
        end_cmc,
        CAST(NULL AS INT) AS months
    FROM differing_methods
)

SELECT
    problem,
    woman_id,
    CAST(end_cmc AS INT) AS end_cmc,
    CAST(months AS INT) AS months
FROM found
