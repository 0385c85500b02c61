-- The sampling units, in strata of two or more. Strata with one unit are pooled, and a single such
-- stratum joins the next one, or the one before if it is the last.
-- One row per unit.
-- Parameters: none.
WITH sized AS (
    SELECT
        stratum_number,
        unit_number,
        count(*) OVER (PARTITION BY stratum_number) AS units
    FROM woman_units
    GROUP BY stratum_number, unit_number
),

pooled AS (
    SELECT
        unit_number,
        CASE
            WHEN units > 1 THEN stratum_number
            WHEN count(CASE WHEN units = 1 THEN 1 END) OVER () > 1 THEN 0
            WHEN stratum_number < max(stratum_number) OVER () THEN stratum_number + 1
            ELSE stratum_number - 1
        END AS stratum_number
    FROM sized
)

SELECT
    unit_number,
    stratum_number,
    count(*) OVER (PARTITION BY stratum_number) AS units
FROM pooled
