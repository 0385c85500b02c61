-- Conceptions and months pregnant by the woman's age, through the engine. She is pregnant from the
-- month after conception through the month in which the pregnancy ends.
-- One row per change, as in cell_changes; the series are 'exposure', 'pregnant', and conceptions
-- that are 'premarital' (before the month of first union, or with none) or 'marital'.
-- Parameters: $clock (age or marital_age), $since_cmc, and the `bins`.
WITH carried AS (
    SELECT
        mothers.subgroup,
        mothers.interview_cmc,
        mothers.origin_cmc,
        mothers.first_cmc,
        mothers.first_union_cmc,
        mothers.weight,
        dated.conception_cmc,
        dated.last_cmc
    FROM respondent_spans AS mothers
    INNER JOIN conceived_pregnancies AS dated ON mothers.woman_id = dated.woman_id
    WHERE dated.last_cmc >= $since_cmc
),

spells AS (
    SELECT * FROM exposure_spells(followed := respondent_spans)
    UNION ALL
    SELECT
        subgroup,
        0 AS stage,
        'pregnant' AS series,
        interview_cmc,
        origin_cmc,
        greatest(conception_cmc + 1, first_cmc) AS first_cmc,
        last_cmc,
        weight,
        1 AS headcount
    FROM carried
),

events AS (
    SELECT
        subgroup,
        0 AS stage,
        CASE WHEN conception_cmc >= first_union_cmc THEN 'marital' ELSE 'premarital' END AS series,
        interview_cmc,
        origin_cmc,
        conception_cmc AS event_cmc,
        weight
    FROM carried
    WHERE conception_cmc >= first_cmc
)

SELECT * FROM cell_changes(spells := spells, events := events)
