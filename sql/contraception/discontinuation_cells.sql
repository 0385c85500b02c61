-- Episodes at risk and their endings by reason: the input of the life tables of discontinuation.
-- One row per subgroup, period, method and month of use. The window ends three months before the
-- interview, and episodes of unknown start are left out.
-- Parameters: $duration.
WITH single_months AS (
    SELECT
        CAST(reading AS INTEGER) AS bin_start,
        CAST(reading + 1 AS INTEGER) AS bin_end
    FROM generate_series(0, 119) AS readings (reading)
    WHERE reading < $duration
)

SELECT
    subgroup,
    period,
    stage AS method,
    bin_end AS month_of_use,
    sum(CASE WHEN series = 'at_risk' THEN amount ELSE 0 END) AS at_risk,
    sum(CASE WHEN series IN ('at_risk', 'switched') THEN 0 ELSE amount END) AS ended,
    sum(CASE WHEN series = 'failure' THEN amount ELSE 0 END) AS failure,
    sum(CASE WHEN series = 'to_conceive' THEN amount ELSE 0 END) AS to_conceive,
    sum(CASE WHEN series = 'other_fertility' THEN amount ELSE 0 END) AS other_fertility,
    sum(CASE WHEN series = 'side_effects' THEN amount ELSE 0 END) AS side_effects,
    sum(CASE WHEN series = 'more_effective' THEN amount ELSE 0 END) AS more_effective,
    sum(CASE WHEN series = 'other_method' THEN amount ELSE 0 END) AS other_method,
    sum(CASE WHEN series = 'other' THEN amount ELSE 0 END) AS other,
    sum(CASE WHEN series = 'switch' THEN amount ELSE 0 END) AS switch,
    sum(CASE WHEN series = 'no_sex' THEN amount ELSE 0 END) AS no_sex,
    sum(CASE WHEN series = 'other_stop' THEN amount ELSE 0 END) AS other_stop,
    sum(CASE WHEN series = 'switched' THEN amount ELSE 0 END) AS switched,
    sum(CASE WHEN series = 'at_risk' THEN amount ELSE 0 END) / 12 AS person_years,
    max(CASE WHEN series = 'at_risk' THEN unweighted ELSE 0 END) AS unweighted_at_risk
FROM cells(changes := episode_changes(bins := single_months), bins := single_months)
WHERE series NOT IN ('episodes', 'unknown_start')
GROUP BY subgroup, period, stage, bin_end
ORDER BY subgroup, period, stage, bin_end
