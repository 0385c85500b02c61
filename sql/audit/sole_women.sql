-- The women who share their id with nobody, so that a join to them never multiplies rows.
-- One row per woman.
-- Parameters: $ids_may_repeat.
SELECT women.*
FROM women
WHERE
    $ids_may_repeat = FALSE
    OR NOT EXISTS (
        SELECT 1 FROM repeated_ids
        WHERE repeated_ids.woman_id = women.woman_id
    )
