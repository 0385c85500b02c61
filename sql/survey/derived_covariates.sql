-- Covariates worked out from the dates, as they stood at the interview. Years are completed years.
-- One row per woman. births_first_five_years is null until her first union is five years old.
-- Parameters: none.
SELECT
    women.woman_id,
    floor((women.interview_cmc - women.birth_cmc) / 12) AS age,
    1900 + floor((women.birth_cmc - 1) / 12) AS birth_year,
    floor((women.interview_cmc - women.first_union_cmc) / 12) AS duration,
    floor((women.first_union_cmc - women.birth_cmc) / 12) AS age_at_union,
    floor((min(births.end_cmc) - women.birth_cmc) / 12) AS age_at_first_birth,
    count(births.end_cmc) AS parity,
    count(CASE WHEN coalesce(births.alive, TRUE) THEN births.end_cmc END) AS living_children,
    CASE
        WHEN women.interview_cmc - women.first_union_cmc >= 60
            THEN count(CASE WHEN births.end_cmc - women.first_union_cmc BETWEEN 0 AND 59 THEN 1 END)
    END AS births_first_five_years,
    count(CASE WHEN coalesce(births.alive, TRUE) THEN births.end_cmc END)
    + CASE WHEN women.pregnant THEN 1 ELSE 0 END AS children_with_pregnancy
FROM women
LEFT JOIN live_births AS births ON women.woman_id = births.woman_id
GROUP BY women.woman_id, women.birth_cmc, women.interview_cmc, women.first_union_cmc, women.pregnant
