-- The spans `followed`, which run up to the interview, as spells of the series 'exposure'.
-- Summing identical ones before they meet the windows keeps forty windows nearly as cheap as one.
-- One row per span or, if they are merged, per set of spans with the same dates.
-- Parameters: $merge_spells.
SELECT
    subgroup,
    stage,
    'exposure' AS series,
    interview_cmc,
    origin_cmc,
    first_cmc,
    last_cmc,
    weight * exposure_factor AS weight,
    1 AS headcount
FROM followed
WHERE $merge_spells = FALSE
UNION ALL
SELECT
    subgroup,
    stage,
    'exposure' AS series,
    interview_cmc,
    origin_cmc,
    first_cmc,
    last_cmc,
    sum(weight * exposure_factor) AS weight,
    count(*) AS headcount
FROM followed
WHERE $merge_spells = TRUE
GROUP BY subgroup, stage, interview_cmc, origin_cmc, first_cmc, last_cmc
