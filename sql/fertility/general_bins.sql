-- The age groups, cut also where the GFR's ages start and end, and extended to every age.
-- One row per bin, in months.
-- Parameters: $ages, $gfr_max_age.
WITH general_edges AS (
    SELECT CAST(12 * edge AS INTEGER) AS edge
    FROM unnest($ages) AS listed (edge)
    UNION ALL
    SELECT listed.edge FROM (VALUES (0), (180), (1200)) AS listed (edge)
    UNION ALL
    SELECT CAST(12 * ($gfr_max_age + 1) AS INTEGER) AS edge
)

SELECT * FROM bins_between(edges := general_edges)
