-- Women by their age at the interview and at their first birth, both in completed years.
-- all_women adds the never-married that an ever-married sample's factors stand for, who count as
-- childless: it is the denominator of a percentage, and `women` the numerator.
-- One row per subgroup, age and age at first birth, which is null for the childless.
-- Parameters: none.
WITH first_births AS (
    SELECT
        woman_id,
        min(end_cmc) AS first_cmc
    FROM live_births
    GROUP BY woman_id
),

aged_women AS (
    SELECT
        respondents.subgroup,
        respondents.weight,
        respondents.all_women_factor,
        CAST(floor((respondents.interview_cmc - respondents.birth_cmc) / 12) AS INTEGER) AS age,
        CAST(floor((firsts.first_cmc - respondents.birth_cmc) / 12) AS INTEGER)
            AS age_at_first_birth
    FROM respondents
    LEFT JOIN first_births AS firsts ON respondents.woman_id = firsts.woman_id
)

SELECT
    subgroup,
    age,
    age_at_first_birth,
    sum(weight) AS women,
    sum(weight * all_women_factor) AS all_women,
    count(*) AS unweighted_women
FROM aged_women
GROUP BY subgroup, age, age_at_first_birth
