-- The states to which a month can be credited, numbered from 1. Numbers group faster than text.
-- One row per state.
-- Parameters: none.
WITH found AS (
    SELECT DISTINCT
        state,
        credited
    FROM calendar
),

named AS (
    SELECT state FROM found
    UNION
    SELECT credited AS state FROM found
    UNION
    SELECT listed.state FROM (VALUES ('none'), ('unknown')) AS listed (state)
)

SELECT
    state,
    CAST(row_number() OVER (ORDER BY state) AS INTEGER) AS state_number
FROM named
WHERE state IS NOT NULL
