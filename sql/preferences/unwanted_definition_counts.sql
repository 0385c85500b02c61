-- unwanted_definition_cells as series, such as 'above wanted' and 'unknown unwanted': the first
-- word compares her living children with her ideal, and the second is of her last birth.
-- One row per subgroup, series and stage, which is the number of living children.
-- Parameters: $operations, $denominator.
SELECT
    subgroup,
    living_children AS stage,
    concat(
        CASE WHEN above_ideal THEN 'above ' WHEN NOT above_ideal THEN 'within ' ELSE 'unknown ' END,
        CASE
            WHEN last_unwanted THEN 'unwanted' WHEN NOT last_unwanted THEN 'wanted' ELSE 'unknown'
        END
    ) AS series,
    women AS amount,
    unweighted_women AS unweighted
FROM unwanted_definition_cells
