-- Contraceptive sterilization, by its dates, among the wives_at_moments.
-- One row per subgroup, period and series: the moment, then '_sterilized', '_undated' or '_other'.
-- Parameters: $midpoint_months, and the `bins`.
WITH counted AS (
    SELECT
        subgroup,
        weight,
        moment || CASE
            WHEN coalesce(sterilization_reason, '') <> 'contraceptive' THEN '_other'
            WHEN sterilization_cmc IS NULL THEN '_undated'
            WHEN sterilization_cmc <= moment_cmc THEN '_sterilized'
            ELSE '_other'
        END AS series
    FROM wives_at_moments
)

SELECT
    counted.subgroup,
    windows.period,
    counted.series,
    sum(counted.weight) AS amount,
    count(*) AS unweighted
FROM counted
CROSS JOIN windows
GROUP BY counted.subgroup, windows.period, counted.series
