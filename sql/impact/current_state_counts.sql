-- current_states as the series 'amenorrheic', 'resumed' and 'no_status', on the clock of months
-- since the latest birth; and 'women', with those that an all-women factor stands for.
-- One row per subgroup, period, series, class of months and stage, which is the state.
-- Parameters: none.
WITH named_states AS (
    SELECT
        states.subgroup,
        CASE WHEN listed.is_total = 1 THEN 'none' ELSE states.state END AS stage,
        CASE
            WHEN listed.is_total = 1 THEN 'women'
            WHEN states.since_birth = 36 OR states.amenorrheic IS NULL THEN 'no_status'
            WHEN states.amenorrheic THEN 'amenorrheic'
            ELSE 'resumed'
        END AS series,
        CASE WHEN listed.is_total = 1 THEN 0 ELSE states.since_birth END AS bin_start,
        states.weight * CASE WHEN listed.is_total = 1 THEN states.all_women_factor ELSE 1 END
            AS amount
    FROM current_states AS states
    CROSS JOIN (VALUES (0), (1)) AS listed (is_total)
    WHERE
        listed.is_total = 1 OR states.in_use OR (states.state = 'none' AND states.since_birth < 36)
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
