-- Deaths and months lived of the women's siblings, by age, through the exposure engine. A sibling
-- has the woman's weight, and the month of death is lived.
-- One row per change, as in cell_changes; stage 0 is sisters and 1 brothers. The series are
-- 'exposure' and the causes of sibling_lives.
-- Parameters: the `bins`.
WITH lives AS (
    SELECT
        subgroup,
        CASE sex WHEN 'female' THEN 0 ELSE 1 END AS stage,
        'exposure' AS series,
        cause,
        interview_cmc,
        birth_cmc AS origin_cmc,
        birth_cmc AS first_cmc,
        coalesce(death_cmc, interview_cmc) AS last_cmc,
        death_cmc AS event_cmc,
        weight,
        1 AS headcount
    FROM sibling_lives
    WHERE gap IS NULL
),

events AS (
    SELECT
        subgroup,
        stage,
        cause AS series,
        interview_cmc,
        origin_cmc,
        event_cmc,
        weight
    FROM lives
    WHERE event_cmc IS NOT NULL
)

SELECT * FROM cell_changes(spells := lives, events := events)
