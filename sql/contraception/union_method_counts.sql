-- Contraceptive use at the interview, among women in a union.
-- One row per subgroup, period and series. Each woman is in 'uses_' plus her method, and in one of
-- 'not_asked', 'non_user', 'user_amenorrheic', 'user_menstruating' and 'user_status_unknown'.
-- Parameters: the `bins`.
WITH aged AS (
    SELECT * FROM women_in_union
    WHERE interview_cmc - birth_cmc BETWEEN first_age AND end_age - 1
),

counted AS (
    SELECT
        subgroup,
        weight,
        CASE
            WHEN method IS NULL THEN 'not_asked'
            WHEN method = 'none' THEN 'non_user'
            WHEN amenorrheic THEN 'user_amenorrheic'
            WHEN NOT amenorrheic THEN 'user_menstruating'
            ELSE 'user_status_unknown'
        END AS series
    FROM aged
    UNION ALL
    SELECT
        subgroup,
        weight,
        'uses_' || method AS series
    FROM aged
    WHERE method <> 'none'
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
