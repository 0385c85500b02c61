-- Pregnancies rather than children: a woman's rows that end in the same month are one pregnancy.
-- It is a live birth if any child was born alive; else a stillbirth, abortion or miscarriage, in
-- that order. A gestation outside 0-12 months is unknown.
-- One row per pregnancy.
-- Parameters: none.
WITH grouped AS (
    SELECT
        woman_id,
        end_cmc,
        count(CASE WHEN coalesce(outcome, 'live_birth') = 'live_birth' THEN 1 END) AS children,
        count(CASE WHEN outcome = 'stillbirth' THEN 1 END) AS stillbirths,
        count(CASE WHEN outcome = 'abortion' THEN 1 END) AS abortions,
        count(CASE WHEN outcome <> 'live_birth' THEN 1 END) AS loss_rows,
        max(CASE WHEN gestation_months BETWEEN 0 AND 12 THEN gestation_months END)
            AS gestation_months
    FROM pregnancies
    GROUP BY woman_id, end_cmc
)

SELECT
    woman_id,
    end_cmc,
    children,
    gestation_months,
    CASE
        WHEN children > 0 THEN 'live_birth'
        WHEN stillbirths > 0 THEN 'stillbirth'
        WHEN abortions > 0 THEN 'abortion'
        ELSE 'miscarriage'
    END AS outcome,
    CASE WHEN children > 0 THEN loss_rows ELSE loss_rows - 1 END AS merged_losses
FROM grouped
