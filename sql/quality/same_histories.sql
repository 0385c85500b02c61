-- Women who seem to be entered twice under different ids: the same sampling unit, the same months
-- of birth, interview and first union, and three or more pregnancies that end in the same months.
-- Among over 20,000 women with no units, three would match by chance, and five are asked for.
-- One row per woman but the first of her group, whose id is same_as.
-- Parameters: none.
WITH dates AS (
    -- The count, ends, sum and sum of squares stand for the dates themselves.
    SELECT
        woman_id,
        count(*) AS events,
        min(end_cmc) AS first_cmc,
        max(end_cmc) AS last_cmc,
        sum(end_cmc) AS total,
        sum(end_cmc * end_cmc) AS squares
    FROM pregnancies
    WHERE end_cmc BETWEEN -1200 AND 2400
    GROUP BY woman_id
    HAVING count(*) >= 3
),

surveyed AS (
    SELECT count(*) AS interviews
    FROM women
),

matched AS (
    SELECT
        women.woman_id,
        min(women.woman_id) OVER (
            PARTITION BY
                women.stratum, women.psu,
                women.birth_cmc, women.interview_cmc, women.first_union_cmc,
                dates.events, dates.first_cmc, dates.last_cmc, dates.total, dates.squares
        ) AS same_as
    FROM sole_women AS women
    INNER JOIN dates ON women.woman_id = dates.woman_id
    CROSS JOIN surveyed
    WHERE dates.events >= 5 OR women.psu IS NOT NULL OR surveyed.interviews <= 20000
)

SELECT
    'same_history' AS problem,
    woman_id,
    same_as
FROM matched
WHERE woman_id <> same_as
