-- The siblings, with the cause of a death and with what, if anything, keeps them out of the rates.
-- A sister's death in pregnancy or within 42 days is 'maternal', unless it was from violence or an
-- accident. Then, or later within two months, it is only 'pregnancy_related'.
-- One row per sibling. gap is 'unknown_sibling', 'undated_sibling' or null.
-- Parameters: none.
WITH reported AS (
    SELECT
        *,
        coalesce(alive, CASE WHEN death_cmc IS NOT NULL THEN FALSE END) AS living
    FROM siblings
)

SELECT
    respondents.woman_id,
    respondents.subgroup,
    respondents.interview_cmc,
    respondents.weight,
    reported.sex,
    reported.birth_cmc,
    CASE WHEN NOT reported.living THEN reported.death_cmc END AS death_cmc,
    CASE
        WHEN reported.sex = 'male' OR reported.death_timing = 'unrelated' THEN 'other_cause'
        WHEN reported.death_timing IS NULL THEN 'unknown_timing'
        WHEN reported.death_timing = 'two_months' OR reported.external_cause
            THEN 'pregnancy_related'
        ELSE 'maternal'
    END AS cause,
    CASE
        WHEN reported.sex IS NULL OR reported.living IS NULL THEN 'unknown_sibling'
        WHEN reported.birth_cmc IS NULL OR (NOT reported.living AND reported.death_cmc IS NULL)
            THEN 'undated_sibling'
    END AS gap
FROM respondents
INNER JOIN reported ON respondents.woman_id = reported.woman_id
