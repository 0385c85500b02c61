-- The age pattern of natural marital fertility, in births a year (Coale and Trussell 1974).
-- One row per age group, in months of age. The first and the last group are open.
-- Parameters: none.
SELECT
    listed.age_start,
    listed.age_end,
    CAST(listed.per_thousand AS DOUBLE) / 1000 AS natural_rate
FROM (
    VALUES
    (0, 240, 411),
    (240, 300, 460),
    (300, 360, 431),
    (360, 420, 395),
    (420, 480, 322),
    (480, 540, 167),
    (540, 9999, 24)
) AS listed (age_start, age_end, per_thousand)
