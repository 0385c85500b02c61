-- Whether she has more living sons or daughters, and the sex of her last live birth (Westoff and
-- others 1979, Table 1). Twins of both sexes are 'both'.
-- One row per woman. Each is null if she has no such child, or if the sex of one is not known.
-- Parameters: none.
WITH children AS (
    SELECT
        woman_id,
        sex,
        coalesce(alive, TRUE) AS living,
        end_cmc = max(end_cmc) OVER (PARTITION BY woman_id) AS latest
    FROM live_births
),

families AS (
    SELECT
        woman_id,
        count(CASE WHEN living AND sex = 'male' THEN 1 END) AS sons,
        count(CASE WHEN living AND sex = 'female' THEN 1 END) AS daughters,
        count(CASE WHEN living AND sex IS NULL THEN 1 END) AS unknown_living,
        count(CASE WHEN latest AND sex IS NULL THEN 1 END) AS unknown_latest,
        min(CASE WHEN latest THEN sex END) AS one_sex,
        max(CASE WHEN latest THEN sex END) AS other_sex
    FROM children
    GROUP BY woman_id
)

SELECT
    women.woman_id,
    CASE
        WHEN families.unknown_living > 0 THEN NULL
        WHEN families.sons > families.daughters THEN 'more sons'
        WHEN families.sons < families.daughters THEN 'more daughters'
        WHEN families.sons > 0 THEN 'equal'
    END AS sex_composition,
    CASE
        WHEN families.unknown_latest > 0 THEN NULL
        WHEN families.one_sex <> families.other_sex THEN 'both'
        ELSE families.one_sex
    END AS sex_of_last_child
FROM women
LEFT JOIN families ON women.woman_id = families.woman_id
