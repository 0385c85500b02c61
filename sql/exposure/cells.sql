-- Turns the engine's `changes` into cells: events, or months of exposure, weighted and not.
-- Each change fills its own bin and those up to the next change.
-- One row per subgroup, period, stage, series and bin, empty bins included.
-- Parameters: none.
WITH carried AS (
    SELECT
        subgroup,
        period,
        stage,
        series,
        bin_start,
        sum(amount) AS amount,
        sum(unweighted) AS unweighted,
        sum(carry) AS carry,
        sum(unweighted_carry) AS unweighted_carry,
        sum(sum(carry)) OVER (PARTITION BY subgroup, period, stage, series ORDER BY bin_start)
            AS onward,
        sum(sum(unweighted_carry)) OVER (
            PARTITION BY subgroup, period, stage, series ORDER BY bin_start
        ) AS unweighted_onward,
        row_number() OVER (PARTITION BY subgroup, period, stage, series ORDER BY bin_start)
            AS place,
        lead(bin_start) OVER (PARTITION BY subgroup, period, stage, series ORDER BY bin_start)
            AS next_start
    FROM changes
    GROUP BY subgroup, period, stage, series, bin_start
),

filled AS (
    SELECT
        carried.subgroup,
        carried.period,
        carried.stage,
        carried.series,
        bins.bin_start,
        bins.bin_end,
        CASE
            WHEN bins.bin_start < carried.bin_start THEN 0
            WHEN bins.bin_start > carried.bin_start
                THEN carried.onward * (bins.bin_end - bins.bin_start)
            ELSE carried.amount + (carried.onward - carried.carry) * (bins.bin_end - bins.bin_start)
        END AS amount,
        CASE
            WHEN bins.bin_start < carried.bin_start THEN 0
            WHEN bins.bin_start > carried.bin_start
                THEN carried.unweighted_onward * (bins.bin_end - bins.bin_start)
            ELSE
                carried.unweighted
                + (carried.unweighted_onward - carried.unweighted_carry)
                * (bins.bin_end - bins.bin_start)
        END AS unweighted
    FROM carried
    INNER JOIN bins
        ON
            bins.bin_start >= CASE WHEN carried.place = 1 THEN -100000 ELSE carried.bin_start END
            AND bins.bin_start < coalesce(carried.next_start, 100000)
)

SELECT
    subgroup,
    period,
    stage,
    series,
    bin_start,
    bin_end,
    CAST(unweighted AS BIGINT) AS unweighted,
    -- Weights cancel only to within rounding; the whole-number count says when a bin is empty.
    CASE WHEN unweighted = 0 THEN 0 ELSE amount END AS amount,
    amount AS raw_amount
FROM filled
