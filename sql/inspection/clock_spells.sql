-- When each woman is observed: from entry_month up to, but not in, exit_month, which count the
-- months since origin_cmc. On the age clock that is her birth. Sterilization ends no spell here.
-- One row per woman and period; on the parity clock, also per parity, which is the stage.
-- Parameters: $clock.
SELECT
    subgroup,
    period,
    woman_id,
    stage,
    origin_cmc,
    entry_month,
    exit_month,
    weight,
    CAST(exposure_factor AS DOUBLE) AS exposure_factor
FROM clipped_spells(spells := closed_spans)
WHERE entry_month < exit_month
