-- Exposure and births by time in parity, for the intervals that begin in each of the `windows`.
-- Each interval is followed beyond its window, up to the next birth or the interview.
-- One row per change, as in sterilization_changes.
-- Parameters: $operations, $denominator, and the `bins`.
WITH places AS (
    SELECT
        *,
        row_number() OVER (ORDER BY period) AS place
    FROM windows
),

-- The engine gets one window that cuts nothing, so an interval's own window travels in its stage.
all_time AS (
    SELECT
        0 AS period,
        0 AS first_cmc,
        100000 AS last_cmc,
        1 AS nearest,
        100000 AS farthest
),

parities AS (
    SELECT * FROM parity_clock(cohort := sterilization_cohort)
),

begun AS (
    SELECT
        spans.woman_id,
        spans.subgroup,
        spans.interview_cmc,
        spans.weight,
        spans.operation_cmc,
        spans.origin_cmc,
        spans.first_cmc,
        spans.last_cmc,
        spans.closing_cmc,
        spans.exposure_factor,
        spans.last_wanted_order,
        CAST(1000 * spans.stage + places.place AS INTEGER) AS stage
    FROM parities AS spans
    CROSS JOIN places
    WHERE
        spans.origin_cmc BETWEEN places.first_cmc AND places.last_cmc
        AND spans.interview_cmc - spans.origin_cmc BETWEEN places.nearest AND places.farthest
),

changes AS (
    SELECT *
    FROM sterilization_changes(clock := 'parity', parity_clock := begun, windows := all_time)
)

SELECT
    changes.subgroup,
    places.period,
    CAST(floor(changes.stage / 1000) AS INTEGER) AS stage,
    changes.series,
    changes.bin_start,
    changes.amount,
    changes.carry,
    changes.unweighted,
    changes.unweighted_carry
FROM changes
INNER JOIN places ON changes.stage % 1000 = places.place
