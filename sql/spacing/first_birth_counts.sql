-- first_birth_cells as series: 'all_women', and 'mothers' on the clock of age at first birth.
-- One row per subgroup, series, month of that clock and stage, which is the age at the interview.
-- Parameters: none.
SELECT
    subgroup,
    age AS stage,
    'all_women' AS series,
    0 AS bin_start,
    sum(all_women) AS amount,
    CAST(sum(unweighted_women) AS BIGINT) AS unweighted
FROM first_birth_cells
GROUP BY subgroup, age
UNION ALL
SELECT
    subgroup,
    age AS stage,
    'mothers' AS series,
    12 * age_at_first_birth AS bin_start,
    women AS amount,
    unweighted_women AS unweighted
FROM first_birth_cells
WHERE age_at_first_birth < 100
