-- conception_changes with the calendar's losses, in the months that the calendar covers.
-- One row per change, as in cell_changes.
-- Parameters: $clock (age or marital_age), $since_cmc, and the `bins`.
WITH known AS (
    SELECT
        woman_id,
        end_cmc,
        outcome,
        children,
        gestation_months
    FROM ended_pregnancies
    UNION ALL
    SELECT
        lost.woman_id,
        lost.end_cmc,
        lost.outcome,
        0 AS children,
        lost.gestation_months
    FROM calendar_pregnancies AS lost
    LEFT JOIN ended_pregnancies AS told
        ON lost.woman_id = told.woman_id AND lost.end_cmc = told.end_cmc
    WHERE lost.outcome <> 'live_birth' AND told.woman_id IS NULL
)

SELECT * FROM conception_changes(respondent_spans := calendar_spans, ended_pregnancies := known)
