-- Each pregnancy, with its birth order and the live birth before it. The survey's own order and
-- interval come first, as they may rest on days, or on births that the file does not hold. Twins
-- share the first one's, as in DHS reports, and a loss has those that a live birth would have had.
-- After twins, preceding_sex is null if theirs differ, and preceding_living is 1 if either lives.
-- One row per woman and month in which a pregnancy ended.
-- Parameters: none.
WITH marked AS (
    SELECT
        *,
        coalesce(outcome, 'live_birth') = 'live_birth' AS live
    FROM child_fates(live_births := pregnancies)
),

deliveries AS (
    SELECT
        woman_id,
        end_cmc,
        count(CASE WHEN live THEN 1 END) AS born,
        min(CASE WHEN live AND recorded_order > 0 THEN recorded_order END) AS own_order,
        max(CASE WHEN live AND recorded_interval > 0 THEN recorded_interval END) AS own_interval,
        min(CASE WHEN live THEN sex END) AS first_sex,
        max(CASE WHEN live THEN sex END) AS last_sex,
        max(CASE WHEN NOT live THEN NULL WHEN fate = 'living' THEN 1 ELSE 0 END) AS living
    FROM marked
    GROUP BY woman_id, end_cmc
)

SELECT
    woman_id,
    end_cmc,
    CAST(coalesce(
        own_order, sum(born) OVER (PARTITION BY woman_id ORDER BY end_cmc) - born + 1
    ) AS INTEGER) AS birth_order,
    coalesce(own_interval, end_cmc - max(CASE WHEN born > 0 THEN end_cmc END) OVER (
        PARTITION BY woman_id ORDER BY end_cmc ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    )) AS preceding_interval,
    lag(CASE WHEN first_sex = last_sex THEN last_sex END)
        OVER (PARTITION BY woman_id, born > 0 ORDER BY end_cmc) AS preceding_sex,
    lag(living) OVER (PARTITION BY woman_id, born > 0 ORDER BY end_cmc) AS preceding_living
FROM deliveries
