-- The women now in a union: now, at the window's midpoint and nine months before it. At each moment
-- they are those who were then married and in the span of ages. The survey's oldest ages are not
-- seen in the past, so each past moment has '_peers': the women who are now of the ages that are.
-- One row per woman and `moment`, whose month is moment_cmc.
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
)

SELECT
    wives.woman_id,
    wives.subgroup,
    wives.weight,
    wives.sterilization_reason,
    wives.sterilization_cmc,
    moments.moment,
    wives.interview_cmc - moments.months_ago AS moment_cmc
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
