-- How many dates of conception rest on something other than a reported gestation.
-- One row.
-- Parameters: none.
SELECT
    count(CASE WHEN gestation = 'assumed' AND outcome <> 'current' THEN 1 END) AS assumed,
    count(CASE WHEN gestation = 'assumed' AND outcome = 'current' THEN 1 END) AS assumed_current,
    count(CASE WHEN gestation = 'shortened' THEN 1 END) AS shortened
FROM conceived_pregnancies
