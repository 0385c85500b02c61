-- Refuses data in which none of the columns $names, in the tables `one` and `other`, has a value.
-- In a pool, each survey must have one.
-- One row if they are refused. DuckDB only.
-- Parameters: $names, $label (what to call them), $needed (whether the arguments ask for them),
-- $advice.
WITH stacked AS (
    SELECT * FROM one
    UNION ALL BY NAME
    SELECT * FROM other
),

answered AS (
    SELECT woman_id FROM stacked
    WHERE concat(*COLUMNS($names)) <> ''  -- noqa: PRS
)

SELECT
    concat(
        'This needs ', $label, ', for which ',
        CASE
            WHEN NOT EXISTS (SELECT 1 FROM answered) THEN 'the data have no values.'
            ELSE 'some surveys have no values: ' || surveys || '. Leave them out with "where".'
        END,
        $advice
    ) AS message
FROM lacking_surveys(answered := answered)
WHERE $needed AND (surveys IS NOT NULL OR NOT EXISTS (SELECT 1 FROM answered))
