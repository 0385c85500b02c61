-- The waits in a pregnancy history, closed or still running. `stage` says which:
-- 0 birth to start (first union); 1 start to first conception, unless that came before the start;
-- 2 the end of a pregnancy to the next conception; 3 the end of one to the end of the next.
-- One row per wait. An ever-married sample adds the single women that its factors stand for.
-- Parameters: none.
WITH followed AS (
    SELECT
        *,
        lead(conception_cmc) OVER (PARTITION BY woman_id ORDER BY pregnancy_order)
            AS next_conception_cmc,
        lead(end_cmc) OVER (PARTITION BY woman_id ORDER BY pregnancy_order) AS next_end_cmc
    FROM conceived_pregnancies
),

kinds AS (
    SELECT listed.stage FROM (VALUES (2), (3)) AS listed (stage)
)

SELECT
    subgroup,
    0 AS stage,
    interview_cmc,
    birth_cmc AS origin_cmc,
    first_union_cmc AS closing_cmc,
    weight,
    1 AS headcount
FROM respondents
UNION ALL
SELECT
    subgroup,
    0 AS stage,
    interview_cmc,
    birth_cmc AS origin_cmc,
    CAST(NULL AS INTEGER) AS closing_cmc,
    weight * (all_women_factor - 1) AS weight,
    1 AS headcount
FROM respondents
WHERE all_women_factor > 1
UNION ALL
SELECT
    respondents.subgroup,
    1 AS stage,
    respondents.interview_cmc,
    respondents.first_union_cmc AS origin_cmc,
    followed.conception_cmc AS closing_cmc,
    respondents.weight,
    1 AS headcount
FROM respondents
LEFT JOIN followed ON respondents.woman_id = followed.woman_id AND followed.pregnancy_order = 1
WHERE coalesce(followed.conception_cmc, respondents.interview_cmc) >= respondents.first_union_cmc
UNION ALL
SELECT
    respondents.subgroup,
    kinds.stage,
    respondents.interview_cmc,
    followed.end_cmc AS origin_cmc,
    CASE
        WHEN kinds.stage = 2 THEN followed.next_conception_cmc ELSE followed.next_end_cmc
    END AS closing_cmc,
    respondents.weight,
    1 AS headcount
FROM respondents
INNER JOIN followed ON respondents.woman_id = followed.woman_id
CROSS JOIN kinds
WHERE followed.end_cmc IS NOT NULL
