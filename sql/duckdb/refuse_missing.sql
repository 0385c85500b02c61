-- Refuses data that do not meet one of the needs $wanted. A need is met if any of its columns, in
-- the tables `one` and `other`, has a value. In a pool, that must be so in each survey.
-- One row if they are refused. DuckDB only.
-- Parameters: $wanted (for each need: its `names`, a `label` for them, whether the arguments make
-- it `needed`, and any `advice`), $names (the columns to read), $two_tables (whether they differ),
-- $any_needed (if false, DuckDB plans the whole check away).
WITH stacked AS (
    SELECT * FROM one
    UNION ALL BY NAME
    SELECT * FROM other
    WHERE $two_tables
),

placed AS (
    SELECT
        stacked.*,
        pooled.survey
    FROM stacked
    LEFT JOIN pooled_women AS pooled ON stacked.woman_id = pooled.woman_id
    UNION ALL BY NAME
    SELECT
        pooled.survey,
        every_woman.meets_condition
    FROM pooled_women AS pooled
    INNER JOIN every_woman ON pooled.woman_id = every_woman.woman_id
    UNION ALL BY NAME
    SELECT NULL AS survey  -- so that a table with no rows is judged too
),

filled AS (
    SELECT
        survey,
        bool_or(meets_condition) AS chosen,
        concat(max(COLUMNS($names))) <> ''  -- noqa: PRS
    FROM placed
    GROUP BY survey
),

wanted AS (
    SELECT
        unnest($wanted, max_depth := 2),  -- noqa: AL03
        generate_subscripts($wanted, 1) AS place
),

found AS (
    SELECT * FROM filled UNPIVOT (has_value FOR name IN (COLUMNS(* EXCLUDE (survey, chosen))))
),

judged AS (
    SELECT
        wanted.place,
        wanted.label,
        wanted.advice,
        found.survey,
        found.chosen,
        bool_or(found.has_value AND list_contains(wanted.names, found.name)) AS met
    FROM found
    CROSS JOIN wanted
    WHERE wanted.needed
    GROUP BY ALL
),

lacking AS (
    SELECT
        place,
        label,
        advice,
        bool_or(met) AS anywhere,
        string_agg(survey, ', ' ORDER BY survey) FILTER (chosen AND NOT met) AS surveys
    FROM judged
    GROUP BY ALL
)

SELECT
    concat(
        'This needs ', label, ', for which ',
        CASE
            WHEN NOT anywhere THEN 'the data have no values.'
            ELSE 'some surveys have no values: ' || surveys || '. Leave them out with "where".'
        END,
        advice
    ) AS message
FROM lacking
WHERE $any_needed AND (surveys IS NOT NULL OR NOT anywhere)
ORDER BY place
LIMIT 1
