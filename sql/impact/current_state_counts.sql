-- current_states as the series 'amenorrheic', 'resumed' and 'no_status', on the clock of months
-- since the latest birth; and 'women', with those that an all-women factor stands for.
-- One row per subgroup, period, series, class of months and stage, which is the state.
-- Parameters: none.
WITH named_states AS (
    SELECT
        subgroup,
        state AS stage,
        CASE
            WHEN since_birth = 36 OR amenorrheic IS NULL THEN 'no_status'
            WHEN amenorrheic THEN 'amenorrheic'
            ELSE 'resumed'
        END AS series,
        since_birth AS bin_start,
        weight AS amount
    FROM current_states
    WHERE in_use OR (state = 'none' AND since_birth < 36)
    UNION ALL
    SELECT
        subgroup,
        'none' AS stage,
        'women' AS series,
        0 AS bin_start,
        weight * all_women_factor AS amount
    FROM current_states
)

SELECT
    named_states.subgroup,
    windows.period,
    named_states.stage,
    named_states.series,
    named_states.bin_start,
    sum(named_states.amount) AS amount,
    count(*) AS unweighted
FROM named_states
CROSS JOIN windows
GROUP BY
    named_states.subgroup, windows.period, named_states.stage, named_states.series,
    named_states.bin_start
