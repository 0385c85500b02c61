-- Users of each method and of all now, and the births that they avert in a year, per 1,000 women of
-- the subgroup: against former users, as in the command, and against non-users.
-- One row per subgroup, period and method that has users. The period gives ages and failures.
-- Parameters: $amenorrhea, $natural_level.
WITH shared AS (
    SELECT
        *,
        1000 * max(share_using) OVER (PARTITION BY subgroup, method) AS users  -- noqa: RF04
    FROM forgone_births
),

methods AS (
    SELECT
        subgroup,
        period,
        method,
        max(users) AS users,  -- noqa: RF04
        max(users) * sum(averted) / nullif(sum(person_years), 0) AS births_averted,
        max(users) * sum(against_nonusers) / nullif(sum(person_years), 0) AS against_nonusers,
        max(natural_level) AS natural_level,
        max(flag) AS flag
    FROM shared
    WHERE users > 0
    GROUP BY subgroup, period, method
),

-- The row with no period gives every window its users, even if the method was not used in it.
listed_twice AS (
    SELECT
        methods.subgroup,
        windows.period,
        CASE WHEN listed.is_total = 1 THEN 'all' ELSE methods.method END AS row_name,
        CASE WHEN methods.period IS NULL THEN methods.users END AS users,  -- noqa: RF04
        methods.births_averted,
        methods.against_nonusers,
        methods.natural_level,
        methods.flag
    FROM methods
    CROSS JOIN windows
    CROSS JOIN (VALUES (0), (1)) AS listed (is_total)
    WHERE methods.period IS NULL OR methods.period = windows.period
)

SELECT
    subgroup,
    period,
    row_name AS method,
    sum(users) AS users,  -- noqa: RF04
    sum(births_averted) AS births_averted,
    sum(against_nonusers) AS against_nonusers,
    max(natural_level) AS natural_level,
    max(flag) AS flag
FROM listed_twice
GROUP BY subgroup, period, row_name
ORDER BY subgroup, period, row_name
