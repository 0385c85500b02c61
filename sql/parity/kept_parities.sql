-- The life tables up to the highest parity. By default each subgroup reaches the last parity
-- before one with under 75 unweighted woman-years in any period, and the farthest reach holds for
-- all. If no subgroup has that many at parity 0, there are no rows.
-- One row per subgroup, period and parity; `short` marks the subgroups that reach less far.
-- Parameters: $max_parity.
WITH periods AS (
    SELECT count(*) AS asked FROM windows
),

judged AS (
    SELECT
        life_tables.*,
        periods.asked - count(CASE WHEN life_tables.unweighted_person_years >= 75 THEN 1 END)
            OVER (PARTITION BY life_tables.subgroup, life_tables.stage) AS thin_periods
    FROM parity_life_tables AS life_tables
    CROSS JOIN periods
),

unbroken AS (
    SELECT
        *,
        CASE
            WHEN
                thin_periods = 0
                AND dense_rank() OVER (PARTITION BY subgroup, thin_periods ORDER BY stage)
                = stage + 1
                THEN stage
            ELSE -1
        END AS reached
    FROM judged
),

limited AS (
    SELECT
        *,
        coalesce($max_parity, max(reached) OVER ()) AS highest,
        max(reached) OVER (PARTITION BY subgroup) AS own_highest
    FROM unbroken
)

SELECT
    *,
    own_highest < highest AS short
FROM limited
WHERE stage <= highest
