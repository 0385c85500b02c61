-- The errors and oddities of the women who meet a condition. They are sought among all women, and
-- those that belong to no known woman are kept, since no condition can rule them out.
-- One row per case, as in data_problems.
-- Parameters: $check_family.
WITH ruled_out AS (
    SELECT woman_id
    FROM every_woman
    GROUP BY woman_id
    HAVING count(CASE WHEN meets_condition THEN 1 END) = 0
),

problems AS (
    SELECT * FROM data_problems(women := every_woman)
)

SELECT problems.*
FROM problems
LEFT JOIN ruled_out ON problems.woman_id = ruled_out.woman_id
WHERE ruled_out.woman_id IS NULL
