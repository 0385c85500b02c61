-- The births up to and including the month of the operation; none if it has no date.
-- One row per sterilized woman.
-- Parameters: $operations, $denominator.
SELECT
    status.woman_id,
    count(births.end_cmc) AS parity,
    max(births.end_cmc) AS last_birth_cmc
FROM sterilization_status AS status
LEFT JOIN live_births AS births
    ON status.woman_id = births.woman_id AND status.sterilization_cmc >= births.end_cmc
WHERE status.sterilized
GROUP BY status.woman_id
