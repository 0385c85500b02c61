-- The overlap of each method with amenorrhea, during which use averts nothing. At each time since a
-- birth it is the share of users who are amenorrheic, or that of non-users if that is smaller,
-- since some methods stop the menses themselves.
-- One row per subgroup and state in the month of interview.
-- Parameters: none.
WITH classes AS (
    SELECT
        subgroup,
        state,
        in_use,
        since_birth,
        sum(weight) AS women,
        sum(weight * all_women_factor) AS all_women,
        sum(CASE WHEN amenorrheic THEN weight ELSE 0 END) AS still,
        sum(CASE WHEN amenorrheic IS NOT NULL AND since_birth < 36 THEN weight END) AS asked
    FROM current_states
    GROUP BY subgroup, state, in_use, since_birth
),

shares AS (
    SELECT
        *,
        sum(CASE WHEN in_use THEN still END) OVER (PARTITION BY subgroup, since_birth)
        / nullif(sum(CASE WHEN in_use THEN asked END) OVER (PARTITION BY subgroup, since_birth), 0)
            AS of_users,
        sum(CASE WHEN state = 'none' THEN still / nullif(asked, 0) END)
            OVER (PARTITION BY subgroup, since_birth)
            AS of_nonusers
    FROM classes
)

SELECT
    subgroup,
    state,
    in_use,
    sum(women) AS women,
    sum(all_women) AS all_women,
    sum(women * least(coalesce(of_users, 0), coalesce(of_nonusers, 1)))
    / nullif(sum(women), 0) AS overlap
FROM shares
GROUP BY subgroup, state, in_use
