-- The pregnancies that ended within the calendar. A loss after six months is a stillbirth.
-- One row per pregnancy, so twins count once. One that was under way when the calendar opened
-- has only its months within it.
-- Parameters: none.
SELECT
    woman_id,
    end_cmc,
    interview_cmc,
    end_cmc - coalesce(began_cmc, start_cmc) + 1 AS gestation_months,
    CASE
        WHEN outcome = 'termination' AND end_cmc - coalesce(began_cmc, start_cmc) >= 6
            THEN 'stillbirth'
        ELSE outcome
    END AS outcome
FROM dated_runs
WHERE state = 'pregnant' AND outcome IS NOT NULL
