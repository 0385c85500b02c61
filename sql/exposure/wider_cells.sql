-- The `narrow` cells, summed into the wider `bins` that hold them.
-- One row per subgroup, period, stage, series and bin.
-- Parameters: none.
SELECT
    narrow.subgroup,
    narrow.period,
    narrow.stage,
    narrow.series,
    bins.bin_start,
    bins.bin_end,
    CAST(sum(narrow.unweighted) AS BIGINT) AS unweighted,
    sum(narrow.amount) AS amount
FROM narrow
INNER JOIN bins ON narrow.bin_start >= bins.bin_start AND narrow.bin_end <= bins.bin_end
GROUP BY narrow.subgroup, narrow.period, narrow.stage, narrow.series, bins.bin_start, bins.bin_end
