-- A life table: the share who have had the event by the start and by the end of each bin. With a
-- monthly hazard m, the chance of the event in n months is 1 - (1 - m)^n; a null m counts as 0.
-- One row per row of `hazards`, which has subgroup, period, stage, curve, a bin and the hazard.
-- Parameters: none.
WITH logged AS (
    SELECT
        *,
        -- SQL has no product, so logarithms are summed. The floors keep them and exp() finite.
        (bin_end - bin_start) * ln(greatest(1 - coalesce(hazard, 0), 1e-30)) AS log_staying
    FROM hazards
),

accumulated AS (
    SELECT
        *,
        sum(log_staying) OVER (PARTITION BY subgroup, period, stage, curve ORDER BY bin_start)
            AS log_remaining
    FROM logged
)

SELECT
    *,
    1 - exp(greatest(log_remaining - log_staying, -600)) AS share_at_start,
    1 - exp(greatest(log_remaining, -600)) AS share_at_end
FROM accumulated
