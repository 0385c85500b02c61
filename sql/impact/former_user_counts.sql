-- former_user_waits as the series 'conceived' and 'censored', on the clock of the wait; and
-- 'natural', the sum of their natural rates. Every window has the same, from the whole calendar.
-- One row per subgroup, period, series and month, of which the first is 0.
-- Parameters: none.
WITH named_waits AS (
    SELECT
        waited.subgroup,
        CASE
            WHEN listed.is_rate = 1 THEN 'natural'
            WHEN waited.conceived THEN 'conceived'
            ELSE 'censored'
        END AS series,
        CASE WHEN listed.is_rate = 1 THEN 0 ELSE waited.wait_months - 1 END AS bin_start,
        waited.weight * CASE WHEN listed.is_rate = 1 THEN waited.natural_rate ELSE 1 END AS amount
    FROM former_user_waits AS waited
    CROSS JOIN (VALUES (0), (1)) AS listed (is_rate)
)

SELECT
    named_waits.subgroup,
    windows.period,
    named_waits.series,
    named_waits.bin_start,
    sum(named_waits.amount) AS amount,
    count(*) AS unweighted
FROM named_waits
CROSS JOIN windows
GROUP BY named_waits.subgroup, windows.period, named_waits.series, named_waits.bin_start
