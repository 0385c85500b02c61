-- Contraceptive sterilization, by its dates: now, at the window's midpoint and nine months before.
-- At each moment the women are those now in a union who were then married and in the span of ages.
-- The survey's oldest ages are not seen in the past, so each past moment has '_peers': the women
-- who are now of the ages that are.
-- One row per subgroup, period and series: the moment, then '_sterilized', '_undated' or '_other'.
-- Parameters: $midpoint_months, and the `bins`.
WITH moments AS (
    SELECT
        listed.moment,
        listed.is_past * (listed.halves * $midpoint_months + listed.gestation) AS months_ago,
        listed.halves * $midpoint_months + listed.gestation AS months_unseen
    FROM (
        VALUES
        ('now', 0, 0, 0),
        ('midpoint', 1, 1, 0),
        ('midpoint_peers', 0, 1, 0),
        ('conception', 1, 1, 9),
        ('conception_peers', 0, 1, 9)
    ) AS listed (moment, is_past, halves, gestation)
),

oldest AS (
    SELECT max(interview_cmc - birth_cmc) AS age FROM respondents
),

counted AS (
    SELECT
        wives.subgroup,
        wives.weight,
        moments.moment || CASE
            WHEN coalesce(wives.sterilization_reason, '') <> 'contraceptive' THEN '_other'
            WHEN wives.sterilization_cmc IS NULL THEN '_undated'
            WHEN wives.sterilization_cmc <= wives.interview_cmc - moments.months_ago
                THEN '_sterilized'
            ELSE '_other'
        END AS series
    FROM women_in_union AS wives
    CROSS JOIN moments
    CROSS JOIN oldest
    WHERE
        wives.interview_cmc - moments.months_ago - wives.birth_cmc
        BETWEEN wives.first_age AND least(wives.end_age - 1, oldest.age - moments.months_unseen)
        AND (
            moments.months_ago = 0
            OR wives.first_union_cmc <= wives.interview_cmc - moments.months_ago
        )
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
