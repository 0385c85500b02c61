-- perinatal_events with the stillbirths of the contraceptive calendar. A live birth before the
-- mother's calendar opens is 'uncovered', as a stillbirth at that time would not be known.
-- One row per child.
-- Parameters: none.
WITH openings AS (
    SELECT
        woman_id,
        min(start_cmc) AS opening_cmc
    FROM calendar
    WHERE state <> 'unknown'
    GROUP BY woman_id
)

SELECT
    births.subgroup,
    births.woman_id,
    births.mother_cmc,
    births.interview_cmc,
    births.weight,
    births.end_cmc,
    CASE WHEN births.end_cmc >= openings.opening_cmc THEN births.series ELSE 'uncovered' END
        AS series
FROM perinatal_events AS births
LEFT JOIN openings ON births.woman_id = openings.woman_id
WHERE births.series <> 'stillbirth'
UNION ALL
SELECT
    mothers.subgroup,
    mothers.woman_id,
    mothers.birth_cmc AS mother_cmc,
    mothers.interview_cmc,
    mothers.weight,
    ended.end_cmc,
    'stillbirth' AS series
FROM calendar_pregnancies AS ended
INNER JOIN respondents AS mothers ON ended.woman_id = mothers.woman_id
WHERE ended.outcome = 'stillbirth'
