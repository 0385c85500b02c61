-- Each woman's stratum and sampling unit, numbered from 1. If no woman has a psu, each is a unit.
-- A missing stratum or psu is one more. A condition on the women leaves the design whole.
-- One row per woman.
-- Parameters: none.
WITH design AS (
    SELECT
        woman_id,
        stratum,
        psu,
        CASE WHEN stratum IS NULL THEN 1 ELSE 0 END AS no_stratum,
        CASE WHEN count(psu) OVER () = 0 THEN woman_id END AS own_unit
    FROM every_woman
)

SELECT
    woman_id,
    dense_rank() OVER (ORDER BY no_stratum, stratum) AS stratum_number,
    dense_rank() OVER (ORDER BY stratum, psu, own_unit) AS unit_number
FROM design
