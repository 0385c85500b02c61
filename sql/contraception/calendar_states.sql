-- The states to which a month can be credited, numbered from 1. Numbers group faster than text.
-- One row per state. `recorded` is 1 if some run is in it.
-- Parameters: none.
WITH found AS (
    SELECT DISTINCT
        state,
        credited
    FROM calendar
),

named AS (
    SELECT
        state,
        1 AS recorded
    FROM found
    UNION ALL
    SELECT
        credited AS state,
        0 AS recorded
    FROM found
    UNION ALL
    SELECT
        listed.state,
        0 AS recorded
    FROM (VALUES ('none'), ('unknown')) AS listed (state)
)

SELECT
    state,
    CAST(row_number() OVER (ORDER BY state) AS INTEGER) AS state_number,
    max(recorded) AS recorded
FROM named
WHERE state IS NOT NULL
GROUP BY state
