-- `status_sums` in the engine's form, with parity as the stage.
-- One row per subgroup, parity, series and age group; the series are the weighted counts.
-- Parameters: the `bins`.
WITH measures AS (
    SELECT listed.series
    FROM (
        VALUES
        ('interviewed'), ('single'), ('pregnant'), ('pregnant_3_months'), ('had_loss'),
        ('lost_child'), ('premarital_pregnancy')
    ) AS listed (series)
)

SELECT
    sums.subgroup,
    sums.parity AS stage,
    measures.series,
    sums.bin_start,
    CASE measures.series
        WHEN 'interviewed' THEN sums.interviewed
        WHEN 'single' THEN sums.single
        WHEN 'pregnant' THEN sums.pregnant
        WHEN 'pregnant_3_months' THEN sums.pregnant_3_months
        WHEN 'had_loss' THEN sums.had_loss
        WHEN 'lost_child' THEN sums.lost_child
        ELSE sums.premarital_pregnancy
    END AS amount,
    0 AS carry,
    sums.headcount AS unweighted,
    0 AS unweighted_carry
FROM status_sums AS sums
CROSS JOIN measures
