-- Where to cut the women, in the order of their ids, into slices of equal size.
-- One row per slice but the first, with its lowest id.
-- Parameters: $slice_women.
WITH placed AS (
    SELECT
        woman_id,
        row_number() OVER (ORDER BY woman_id) - 1 AS place
    FROM women
)

SELECT woman_id
FROM placed
WHERE place > 0 AND place % nullif($slice_women, 0) = 0
ORDER BY place
