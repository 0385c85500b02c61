-- Refuses data with errors that would falsify the result, unless $audit is false.
-- One row per kind of error. DuckDB only.
-- Parameters: $audit, $harmless (the errors that do not touch this macro), $lister (what
-- lists the errors).
SELECT CAST(NULL AS TEXT) AS message
WHERE $audit = FALSE
UNION ALL
SELECT
    concat(
        'The data have errors that would falsify this result: ', problem, ', ', cases, ' times. ',
        $lister, ' lists them.'
    ) AS message
FROM error_counts
WHERE $audit = TRUE AND NOT list_contains($harmless, problem)
