-- Months of use and failures of the women now in a union, by age, from the month of first union.
-- The window ends three months before the interview.
-- One row per change, as in cell_changes. The stage is the method, and the series are 'use_months'
-- and 'use_failures'.
-- Parameters: the `bins`.
WITH wives AS (
    SELECT * FROM marital_age_clock(cohort := women_in_union)
),

spells AS (
    SELECT
        wives.subgroup,
        uses.method AS stage,
        'use_months' AS series,
        wives.interview_cmc,
        wives.origin_cmc,
        greatest(wives.first_cmc, uses.start_cmc) AS first_cmc,
        uses.end_cmc AS last_cmc,
        wives.weight,
        1 AS headcount,
        uses.end_reason
    FROM wives
    INNER JOIN calendar_episodes AS uses ON wives.woman_id = uses.woman_id
),

events AS (
    SELECT
        subgroup,
        stage,
        'use_failures' AS series,
        interview_cmc,
        origin_cmc,
        last_cmc AS event_cmc,
        weight
    FROM spells
    WHERE end_reason = 'failure' AND first_cmc <= last_cmc
)

SELECT * FROM cell_changes(spells := spells, events := events, windows := settled_windows)
