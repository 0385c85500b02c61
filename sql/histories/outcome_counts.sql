-- The pregnancies of each outcome, and the rows of losses that were merged into them.
-- One row per outcome that occurs.
-- Parameters: none.
SELECT
    outcome,
    count(*) AS cases,
    CAST(sum(merged_losses) AS BIGINT) AS merged_losses
FROM ended_pregnancies
GROUP BY outcome
