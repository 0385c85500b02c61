-- Pregnancies that end too soon or very long after the one before, or after the first union.
-- One row per oddity; months is the interval. Pregnancies that end in one month are one delivery,
-- so twins are no interval. Dates and gestations are rounded, so they may overlap by a month.
-- Parameters: $shortest_interval, $long_gap_years.
WITH placed AS (
    SELECT
        woman_id,
        end_cmc,
        first_union_cmc,
        gestation_months,
        live,
        -- Within a delivery: live births first, then the longest gestation.
        CAST(end_cmc AS BIGINT) * 10000 + CASE WHEN live THEN 0 ELSE 5000 END
        - CASE WHEN gestation_months BETWEEN 0 AND 3000 THEN gestation_months ELSE 0 END AS place
    FROM dated_pregnancies
),

spaced AS (
    SELECT
        woman_id,
        end_cmc,
        gestation_months,
        live,
        end_cmc - first_union_cmc AS since_union,
        end_cmc - lag(end_cmc) OVER (PARTITION BY woman_id ORDER BY place) AS since_last,
        end_cmc - lag(end_cmc, 3) OVER (PARTITION BY woman_id ORDER BY place) AS since_third_last
    FROM placed
),

judged AS (
    SELECT
        woman_id,
        end_cmc,
        coalesce(since_last, since_union) AS months,
        CASE
            WHEN live AND since_third_last = 0 THEN 'many_at_once'
            WHEN since_last = 0 THEN NULL
            WHEN live AND since_last < $shortest_interval THEN 'short_interval'
            WHEN gestation_months > since_last + 1 THEN 'overlapping_pregnancy'
            WHEN since_last >= 12 * $long_gap_years THEN 'long_gap'
            WHEN since_last IS NULL AND since_union >= 12 * $long_gap_years THEN 'long_first_gap'
        END AS problem
    FROM spaced
)

SELECT
    problem,
    woman_id,
    end_cmc,
    months
FROM judged
WHERE problem IS NOT NULL
