-- children_cells as series, such as 'age sterilized_women' and 'age other_children'.
-- One row per subgroup, series and stage, which is the reading.
-- Parameters: $operations, $denominator.
SELECT
    cells.subgroup,
    cells.reading AS stage,
    concat(
        cells.variable,
        CASE WHEN cells.sterilized THEN ' sterilized_' ELSE ' other_' END,
        listed.what
    ) AS series,
    CASE listed.what WHEN 'women' THEN cells.women ELSE cells.children END AS amount,
    CASE listed.what
        WHEN 'women' THEN cells.unweighted_women ELSE cells.unweighted_children
    END AS unweighted
FROM children_cells AS cells
CROSS JOIN (VALUES ('women'), ('children')) AS listed (what)
WHERE cells.reading IS NOT NULL
