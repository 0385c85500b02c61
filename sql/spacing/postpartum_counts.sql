-- postpartum_statuses as the series 'still', 'resumed' and 'unknown', on the clock of months since
-- the birth.
-- One row per subgroup, series, two-month span and stage: 0 amenorrheic, 1 abstaining, 2 either.
-- Parameters: $since_cmc.
WITH named_statuses AS (
    SELECT
        subgroup,
        weight,
        2 * span AS bin_start,
        CASE status WHEN 'amenorrheic' THEN 0 WHEN 'abstaining' THEN 1 ELSE 2 END AS stage,
        CASE WHEN still THEN 'still' WHEN NOT still THEN 'resumed' ELSE 'unknown' END AS series
    FROM postpartum_statuses
)

SELECT
    subgroup,
    stage,
    series,
    bin_start,
    sum(weight) AS amount,
    count(*) AS unweighted
FROM named_statuses
GROUP BY subgroup, stage, series, bin_start
