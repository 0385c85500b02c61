-- Deaths and months lived under age five within the windows, whenever the children were born.
-- One row per change, as in death_changes.
-- Parameters: $staged_by, $since_cmc, and the `bins`.
WITH young AS (
    SELECT * FROM child_lives
    WHERE origin_cmc >= $since_cmc - 60
)

SELECT * FROM death_changes(lives := young)
