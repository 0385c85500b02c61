-- Refuses a subgroup, a condition or an all-women factor that cannot be meant. The subgroup 'v025'
-- would put every woman in one group called v025.
-- One row, with a null message if nothing is refused. DuckDB only.
-- Parameters: $factors (whether all-women factors enter), $needs.
SELECT
    CASE
        WHEN everyone = 0 THEN 'The data hold no women.'
        WHEN subgroup_name LIKE '''%''' AND subgroup_name <> '''all'''
            THEN
                concat(
                    'subgroup takes a column, without quotes: subgroup := ',
                    trim(subgroup_name, ''''), '.'
                )
        WHEN condition_type <> 'BOOLEAN'
            THEN '"where" takes a condition, with no quotes around it: "where" := age < 30.'
        WHEN chosen = 0 THEN 'No woman meets the condition. Labels must match in letter case too.'
        WHEN list_contains($needs, 'a birth history') AND list_contains(absent_parts, 'births')
            THEN 'This needs a birth history, which the data lack for some or all of the women.'
        WHEN
            list_contains($needs, 'all women')
            AND list_has_any(absent_parts, ['childless_women', 'mother_ids'])
            THEN 'This needs all women, and a file of births has no childless women.'
        WHEN list_contains($needs, 'mother ids') AND list_contains(absent_parts, 'mother_ids')
            THEN 'This needs the id of each child''s mother, which the file of births lacks.'
        WHEN $factors AND bad_factors > 0
            THEN format('The all-women factor is missing or below 1 for {:,} women.', bad_factors)
    END AS message
FROM macro_counts
