-- Births in the windows, apart from first births, by the months since the mother's birth before.
-- Twins both count, with the same interval. Intervals over 20 years are put at 240 months.
-- One row per subgroup, period and length; the one series is 'births'.
-- Parameters: $since_cmc.
WITH following_births AS (
    SELECT
        children.subgroup,
        children.weight,
        children.end_cmc,
        children.interview_cmc - children.end_cmc AS months_ago,
        least(coalesce(earlier.preceding_interval, 0), 240) AS bin_start
    FROM keyed_children AS children
    INNER JOIN placed_deliveries AS earlier
        ON children.woman_id = earlier.woman_id AND children.end_cmc = earlier.end_cmc
    WHERE
        coalesce(children.outcome, 'live_birth') = 'live_birth'
        AND earlier.preceding_interval IS NOT NULL AND children.end_cmc >= $since_cmc
)

SELECT
    later.subgroup,
    windows.period,
    'births' AS series,
    later.bin_start,
    sum(later.weight) AS amount,
    count(*) AS unweighted
FROM following_births AS later
CROSS JOIN recent_windows AS windows
WHERE
    later.end_cmc BETWEEN windows.first_cmc AND windows.last_cmc
    AND later.months_ago BETWEEN windows.nearest AND windows.farthest
GROUP BY later.subgroup, windows.period, later.bin_start
