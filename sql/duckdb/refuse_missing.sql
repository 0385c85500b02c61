-- Refuses data in which none of the columns $names, in the tables `one` and `other`, has a value.
-- One row if they are refused. DuckDB only.
-- Parameters: $names, $label (what to call them), $needed (whether the arguments ask for them).
WITH stacked AS (
    SELECT * FROM one
    UNION ALL BY NAME
    SELECT * FROM other
)

SELECT concat('This needs ', $label, ', for which the data have no values.') AS message
WHERE
    $needed AND NOT EXISTS (
        SELECT 1 FROM stacked
        WHERE concat(*COLUMNS($names)) <> ''  -- noqa: PRS
    )
