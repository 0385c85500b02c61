-- Covariates worked out from the dates, as they stood at the interview. Years are completed years.
-- One row per woman. births_first_five_years is null until her first union is five years old.
-- Counts of births are null unless the data have all of hers, with their dates.
-- Parameters: none.
WITH counted AS (
    SELECT
        women.woman_id,
        women.birth_cmc,
        women.interview_cmc,
        women.first_union_cmc,
        coalesce(women.absent_part, '') NOT IN ('births', 'mother_ids')
        AND count(births.woman_id) = count(births.end_cmc) AS known,
        min(births.end_cmc) AS first_birth_cmc,
        count(births.end_cmc) AS born,
        count(CASE WHEN coalesce(births.alive, TRUE) THEN births.end_cmc END) AS living,
        count(CASE WHEN births.end_cmc - women.first_union_cmc BETWEEN 0 AND 59 THEN 1 END) AS early
    FROM women
    LEFT JOIN live_births AS births ON women.woman_id = births.woman_id
    GROUP BY
        women.woman_id, women.birth_cmc, women.interview_cmc, women.first_union_cmc,
        women.absent_part
)

SELECT
    woman_id,
    floor((interview_cmc - birth_cmc) / 12) AS age,
    1900 + floor((birth_cmc - 1) / 12) AS birth_year,
    floor((interview_cmc - first_union_cmc) / 12) AS duration,
    floor((first_union_cmc - birth_cmc) / 12) AS age_at_union,
    CASE WHEN known THEN floor((first_birth_cmc - birth_cmc) / 12) END AS age_at_first_birth,
    CASE WHEN known THEN born END AS parity,
    CASE WHEN known THEN living END AS living_children,
    CASE WHEN known AND interview_cmc - first_union_cmc >= 60 THEN early END
        AS births_first_five_years
FROM counted
