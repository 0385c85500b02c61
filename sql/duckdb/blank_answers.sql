-- A warning of the needed questions that many of the chosen women have no answer to. A command
-- leaves out those who were not asked; a macro leaves that to its argument "where".
-- One row; the warning is null if there is none. DuckDB only.
-- Parameters: $needs.
WITH counted AS (
    SELECT
        count(*) AS cases,
        count(ideal_children) AS ideal_children,
        count(wants_more) AS wants_more,
        count(method) AS method
    FROM women
    WHERE
        list_has_any($needs, ['ideal_children', 'wants_more', 'sterilization_cmc'])
        AND coalesce(in_union, TRUE) AND sterilization_cmc IS NULL
),

questions AS (
    SELECT
        cases,
        unnest(['ideal_children', 'wants_more', 'sterilization_cmc']) AS need,
        unnest(['ideal_children', 'wants_more', 'method']) AS question,
        unnest([ideal_children, wants_more, method]) AS answers
    FROM counted
)

SELECT
    'Many women have no value of ' || string_agg(question, ' or ' ORDER BY question)
    || '. If only a subsample was asked, choose it with "where", or use the command.' AS warning
FROM questions
WHERE list_contains($needs, need) AND answers > 0 AND cases - answers > greatest(20, cases / 4)
