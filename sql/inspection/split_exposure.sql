-- Each woman's spells split at the edges of the bins, as Stata's stsplit does, with her births in
-- each part. births, months and person_years are her own, unweighted, for fitting a model.
-- One row per woman, period, stage and bin in which she is observed.
-- Parameters: $clock, $ages, $durations, $intervals.
WITH parts AS (
    SELECT
        spells.subgroup,
        spells.period,
        spells.woman_id,
        spells.stage,
        bins.first_edge AS bin_start,
        bins.last_edge AS bin_end,
        greatest(spells.entry_month, bins.bin_start) AS entry_month,
        least(spells.exit_month, bins.bin_end) AS exit_month,
        spells.weight,
        spells.exposure_factor
    FROM clock_spells AS spells
    INNER JOIN chosen_bins AS bins
        ON spells.entry_month < bins.bin_end AND spells.exit_month > bins.bin_start
),

binned_births AS (
    SELECT
        seen.period,
        seen.woman_id,
        seen.stage,
        bins.first_edge AS bin_start,
        count(*) AS births
    FROM observed_events(events := span_births(spans := closed_spans)) AS seen  -- noqa: RF02
    INNER JOIN chosen_bins AS bins
        ON seen.clock_month >= bins.bin_start AND seen.clock_month < bins.bin_end
    GROUP BY seen.period, seen.woman_id, seen.stage, bins.first_edge
)

SELECT
    parts.subgroup,
    parts.period,
    parts.woman_id,
    parts.stage,
    parts.bin_start,
    parts.bin_end,
    parts.entry_month,
    parts.exit_month,
    coalesce(binned_births.births, 0) AS births,
    parts.exit_month - parts.entry_month AS months,
    CAST(parts.exit_month - parts.entry_month AS DOUBLE) / 12 AS person_years,
    parts.weight,
    parts.exposure_factor
FROM parts
LEFT JOIN binned_births
    ON
        parts.period = binned_births.period
        AND parts.woman_id = binned_births.woman_id
        AND parts.stage = binned_births.stage
        AND parts.bin_start = binned_births.bin_start
