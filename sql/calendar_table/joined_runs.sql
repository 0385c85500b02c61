-- A warehouse's calendar as whole runs: rows that carry on one state are joined, and a state that
-- says how a pregnancy ended is its last month. sources/calendar/episodes.py does so for files.
-- One row per run. With $row_a_month, a reason or an outcome may be repeated on each month.
-- Parameters: $row_a_month.
WITH named AS (
    SELECT
        *,
        CASE
            WHEN state IN ('live_birth', 'stillbirth', 'miscarriage', 'abortion', 'termination')
                THEN state
        END AS ending
    FROM calendar
),

stretches AS (
    SELECT
        woman_id,
        start_cmc,
        end_cmc,
        began_cmc,
        start_unknown,
        switched,
        credited,
        active,
        end_reason,
        CASE WHEN ending IS NULL THEN state ELSE 'pregnant' END AS state,
        coalesce(outcome, ending) AS outcome,
        coalesce(credited, '') || CASE WHEN active THEN '+' WHEN NOT active THEN '-' ELSE '' END
            AS traits
    FROM named
),

compared AS (
    SELECT
        *,
        coalesce(
            start_cmc = 1 + lag(end_cmc) OVER (PARTITION BY woman_id ORDER BY start_cmc)
            AND state || traits
            = lag(state || traits) OVER (PARTITION BY woman_id ORDER BY start_cmc),
            FALSE
        ) AS follows,
        lag(end_reason) OVER (PARTITION BY woman_id ORDER BY start_cmc) AS prior_reason,
        lag(outcome) OVER (PARTITION BY woman_id ORDER BY start_cmc) AS prior_outcome
    FROM stretches
),

linked AS (
    SELECT
        *,
        coalesce(
            follows
            AND (
                coalesce(prior_reason, 'ongoing') = 'ongoing'
                OR ($row_a_month AND prior_reason = end_reason)
            )
            AND (prior_outcome IS NULL OR ($row_a_month AND prior_outcome = outcome)),
            FALSE
        ) AS carries_on
    FROM compared
),

bounded AS (
    SELECT
        *,
        coalesce(lead(carries_on) OVER (PARTITION BY woman_id ORDER BY start_cmc), FALSE) AS goes_on
    FROM linked
),

-- Only first and last rows are kept, so the row after a run's first is its last.
closed AS (
    SELECT
        *,
        lead(end_cmc) OVER (PARTITION BY woman_id ORDER BY start_cmc) AS final_cmc,
        lead(end_reason) OVER (PARTITION BY woman_id ORDER BY start_cmc) AS final_reason,
        lead(switched) OVER (PARTITION BY woman_id ORDER BY start_cmc) AS final_switched,
        lead(outcome) OVER (PARTITION BY woman_id ORDER BY start_cmc) AS final_outcome
    FROM bounded
    WHERE NOT (carries_on AND goes_on)
)

SELECT
    woman_id,
    start_cmc,
    state,
    began_cmc,
    start_unknown,
    credited,
    active,
    CASE WHEN goes_on THEN final_cmc ELSE end_cmc END AS end_cmc,
    CASE WHEN goes_on THEN final_reason ELSE end_reason END AS end_reason,
    CASE WHEN goes_on THEN final_switched ELSE switched END AS switched,
    CASE WHEN goes_on THEN final_outcome ELSE outcome END AS outcome
FROM closed
WHERE NOT carries_on
