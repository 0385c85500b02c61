-- Each delivery of live-born children, with its birth order and what came before it. After twins,
-- preceding_sex is null if theirs differ, and preceding_living is 1 if either lives.
-- One row per woman and month of delivery.
-- Parameters: none.
WITH deliveries AS (
    SELECT
        woman_id,
        end_cmc,
        count(*) AS born,
        CASE WHEN min(sex) = max(sex) THEN min(sex) END AS sex,
        max(CASE WHEN fate = 'living' THEN 1 ELSE 0 END) AS living
    FROM child_fates
    GROUP BY woman_id, end_cmc
)

SELECT
    woman_id,
    end_cmc,
    sum(born) OVER (PARTITION BY woman_id ORDER BY end_cmc) - born + 1 AS birth_order,
    lag(end_cmc) OVER (PARTITION BY woman_id ORDER BY end_cmc) AS preceding_cmc,
    lag(sex) OVER (PARTITION BY woman_id ORDER BY end_cmc) AS preceding_sex,
    lag(living) OVER (PARTITION BY woman_id ORDER BY end_cmc) AS preceding_living
FROM deliveries
