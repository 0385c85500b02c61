-- The `waits` by their length, through the engine, and as stage 4 the open intervals: the months
-- since each woman's last pregnancy ended, at the end of the window or at her interview.
-- One row per change, as in cell_changes; the series are 'exposure', 'intervals', and 'months',
-- the sum of their lengths.
-- Parameters: the `bins`.
WITH spells AS (
    SELECT
        *,
        'exposure' AS series,
        origin_cmc AS first_cmc,
        coalesce(closing_cmc, interview_cmc) AS last_cmc
    FROM waits
),

measures AS (
    SELECT listed.series FROM (VALUES ('intervals'), ('months')) AS listed (series)
),

events AS (
    SELECT
        waits.subgroup,
        waits.stage,
        measures.series,
        waits.interview_cmc,
        waits.origin_cmc,
        waits.closing_cmc AS event_cmc,
        waits.weight * CASE
            WHEN measures.series = 'months' THEN waits.closing_cmc - waits.origin_cmc ELSE 1
        END AS weight
    FROM waits
    CROSS JOIN measures
    WHERE waits.closing_cmc IS NOT NULL
),

still_open AS (
    SELECT
        waits.subgroup,
        windows.period,
        waits.weight,
        least(waits.interview_cmc, windows.last_cmc) - waits.origin_cmc AS clock_month
    FROM waits
    CROSS JOIN windows
    WHERE
        waits.stage = 3
        AND waits.interview_cmc > windows.first_cmc
        AND (waits.closing_cmc IS NULL OR waits.closing_cmc > windows.last_cmc)
)

SELECT * FROM cell_changes(spells := spells, events := events)
UNION ALL
SELECT
    still_open.subgroup,
    still_open.period,
    4 AS stage,
    measures.series,
    clock_months.bin_start,
    sum(
        still_open.weight
        * CASE WHEN measures.series = 'months' THEN still_open.clock_month ELSE 1 END
    ) AS amount,
    0 AS carry,
    count(*) AS unweighted,
    0 AS unweighted_carry
FROM still_open
INNER JOIN clock_months ON still_open.clock_month = clock_months.clock_month
CROSS JOIN measures
GROUP BY still_open.subgroup, still_open.period, measures.series, clock_months.bin_start
