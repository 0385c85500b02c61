-- The respondents who have a calendar, followed on the clock in the months that it covers.
-- One row per woman.
-- Parameters: $clock (age or marital_age).
SELECT
    followed.subgroup,
    followed.woman_id,
    0 AS stage,
    followed.interview_cmc,
    followed.first_union_cmc,
    followed.origin_cmc,
    followed.last_cmc,
    followed.weight,
    followed.exposure_factor,
    greatest(followed.first_cmc, opening.calendar_cmc) AS first_cmc
FROM respondent_spans AS followed
INNER JOIN calendar_starts AS opening ON followed.woman_id = opening.woman_id
WHERE followed.first_cmc IS NOT NULL
