-- Refuses a subgroup, a condition or an all-women factor that cannot be meant. The subgroup 'v025'
-- would put every woman in one group called v025.
-- One row, with a null message if nothing is refused. DuckDB only.
-- Parameters: $factors (whether all-women factors enter).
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
        WHEN $factors AND bad_factors > 0
            THEN format('The all-women factor is missing or below 1 for {:,} women.', bad_factors)
    END AS message
FROM macro_counts
