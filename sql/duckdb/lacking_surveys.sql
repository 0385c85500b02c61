-- The surveys of a pool that have some of the chosen women, and no woman in the table `answered`.
-- One row, with their names; null if there are none. DuckDB only.
-- Parameters: none.
WITH lacking AS (
    SELECT pooled.survey
    FROM pooled_women AS pooled
    INNER JOIN every_woman ON pooled.woman_id = every_woman.woman_id
    GROUP BY pooled.survey
    HAVING
        bool_or(every_woman.meets_condition)
        AND NOT bool_or(pooled.woman_id IN (SELECT answered.woman_id FROM answered))
)

SELECT string_agg(survey, ', ' ORDER BY survey) AS surveys
FROM lacking
