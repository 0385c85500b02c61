-- Her age at the last wanted birth, and the time from her first union to it, in completed years
-- (Westoff and others 1979, Table 1). If she wanted no birth, her first union stands for it.
-- One row per woman. Both are null unless she was ever in a union and wants no more children.
-- Parameters: none.
WITH answers AS (
    SELECT
        woman_id,
        wants_more,
        last_birth_wanted,
        ideal_children,
        fecund,
        coalesce(
            sterilization_reason, CASE WHEN sterilization_cmc IS NOT NULL THEN 'contraceptive' END
        ) AS sterilization_reason
    FROM women
),

wanted AS (
    SELECT * FROM last_wanted_births(respondents := answers)
),

dates AS (
    SELECT
        women.woman_id,
        women.birth_cmc,
        women.first_union_cmc,
        CASE
            WHEN wanted.woman_id IS NOT NULL AND women.first_union_cmc IS NOT NULL
                THEN coalesce(wanted.last_wanted_cmc, women.first_union_cmc)
        END AS last_wanted_cmc
    FROM women
    LEFT JOIN wanted ON women.woman_id = wanted.woman_id
)

SELECT
    woman_id,
    floor((last_wanted_cmc - birth_cmc) / 12) AS age_at_last_wanted,
    floor((last_wanted_cmc - first_union_cmc) / 12) AS union_to_last_wanted
FROM dates
