-- The rows that an optional table loses: copies, the rows of a woman who is dropped, and all the
-- rows of a woman who has an error in that table. `women` are those who are kept.
-- One row per dropped row, in the columns of repair_changes after its first. DuckDB only.
-- Parameters: none.
WITH faults AS (
    SELECT
        woman_id,
        min(problem) AS reason
    FROM entry_errors
    GROUP BY woman_id
),

lost AS (
    SELECT source_women.woman_id FROM source_women
    EXCEPT
    SELECT women.woman_id FROM women
)

SELECT
    entries.fertsql_row,
    entries.woman_id,
    'dropped' AS action,  -- noqa: RF04
    CAST(NULL AS TEXT) AS column_name,
    CAST(json_merge_patch(
        to_json(fertsql_entry), '{"fertsql_row": null}'  -- noqa: RF02
    ) AS TEXT) AS old_value,
    CAST(NULL AS TEXT) AS new_value,
    CASE
        WHEN copies.fertsql_row IS NOT NULL THEN 'exact_copy'
        WHEN lost.woman_id IS NOT NULL THEN 'woman_dropped'
        ELSE faults.reason
    END AS reason
FROM entries
INNER JOIN source_entries AS fertsql_entry ON entries.fertsql_row = fertsql_entry.fertsql_row
LEFT JOIN copies ON entries.fertsql_row = copies.fertsql_row AND copies.table_name <> 'women'
LEFT JOIN lost ON entries.woman_id = lost.woman_id
LEFT JOIN faults ON entries.woman_id IS NOT DISTINCT FROM faults.woman_id
WHERE copies.fertsql_row IS NOT NULL OR faults.reason IS NOT NULL
