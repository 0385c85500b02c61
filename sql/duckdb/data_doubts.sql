-- A macro's history_doubts, from the counts that the audit takes for the commands.
-- One row, with a list of messages that is empty unless $audit is true. DuckDB only.
-- Parameters: $audit.
WITH counts AS (
    SELECT
        pregnancies_filled.*,
        history_counts.*,
        women_totals.*,
        coalesce(error_counts.cases, 0) AS late,
        error_counts.example AS late_example
    FROM pregnancies_filled
    CROSS JOIN history_counts
    CROSS JOIN women_totals
    LEFT JOIN error_counts ON error_counts.problem = 'after_interview'
)

SELECT
    CAST([] AS TEXT[][]) AS doubts,
    FALSE AS any_late
WHERE $audit = FALSE
UNION ALL
SELECT
    list_value(*COLUMNS(*)) AS doubts,  -- noqa: PRS
    after_interview IS NOT NULL AS any_late
FROM history_doubts(counts := counts)
WHERE $audit = TRUE
