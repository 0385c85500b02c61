-- What each woman's history amounts to at the interview; the flags are 1 or 0.
-- One row per woman. A pregnancy of unknown length counts as three months or more.
-- Parameters: none.
WITH histories AS (
    SELECT
        woman_id,
        count(CASE WHEN coalesce(outcome, 'live_birth') = 'live_birth' THEN 1 END) AS parity,
        max(CASE WHEN outcome <> 'live_birth' THEN 1 ELSE 0 END) AS had_loss
    FROM pregnancies
    GROUP BY woman_id
),

bereaved AS (
    SELECT DISTINCT woman_id
    FROM child_fates
    WHERE fate <> 'living'
),

first_conceptions AS (
    SELECT
        woman_id,
        conception_cmc
    FROM conceived_pregnancies
    WHERE pregnancy_order = 1
)

SELECT
    respondents.subgroup,
    respondents.weight,
    respondents.all_women_factor,
    respondents.interview_cmc - respondents.birth_cmc AS age_months,
    CAST(coalesce(histories.parity, 0) AS INTEGER) AS parity,
    coalesce(histories.had_loss, 0) AS had_loss,
    CASE WHEN bereaved.woman_id IS NULL THEN 0 ELSE 1 END AS lost_child,
    CASE WHEN respondents.pregnant THEN 1 ELSE 0 END AS pregnant,
    CASE
        WHEN respondents.pregnant AND coalesce(respondents.months_pregnant, 3) >= 3 THEN 1 ELSE 0
    END AS pregnant_3_months,
    CASE
        WHEN first_conceptions.conception_cmc >= respondents.first_union_cmc THEN 0
        WHEN first_conceptions.conception_cmc IS NOT NULL THEN 1
        ELSE 0
    END AS premarital_pregnancy
FROM respondents
LEFT JOIN histories ON respondents.woman_id = histories.woman_id
LEFT JOIN bereaved ON respondents.woman_id = bereaved.woman_id
LEFT JOIN first_conceptions ON respondents.woman_id = first_conceptions.woman_id
