-- Unions and operations that are reported without their dates.
-- One row per oddity. A survey that dates no union at all did not ask, and gives none.
-- Parameters: none.
SELECT
    'undated_union' AS problem,
    women.woman_id
FROM women
WHERE
    women.in_union
    AND women.first_union_cmc IS NULL
    AND EXISTS (
        SELECT 1 FROM women AS dated
        WHERE dated.first_union_cmc IS NOT NULL
    )
UNION ALL
SELECT
    'undated_sterilization' AS problem,
    woman_id
FROM women
WHERE sterilization_reason IS NOT NULL AND sterilization_cmc IS NULL
