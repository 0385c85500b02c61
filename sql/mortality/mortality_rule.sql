-- Whether ages at death are in whole years from age two, and the rule that follows from that.
-- They are if over three quarters of those ages, and at least three, are multiples of 12 months.
-- One row. grouped_ages says that ages 2-4 seem to be one group, as in World Fertility Surveys.
-- Parameters: $rule, $whole_years.
WITH late_deaths AS (
    SELECT
        count(*) AS deaths,
        count(CASE WHEN death_age % 12 = 0 THEN 1 END) AS rounded,
        count(CASE WHEN death_age = 24 THEN 1 END) AS at_two,
        count(CASE WHEN death_age BETWEEN 25 AND 59 THEN 1 END) AS at_three_or_four
    FROM child_fates
    WHERE death_age >= 24
),

judged_ages AS (
    SELECT
        coalesce(CAST($whole_years AS BOOLEAN), rounded >= 3 AND 4 * rounded > 3 * deaths)
            AS in_years,
        at_two >= 20 AND at_three_or_four = 0 AS grouped_ages
    FROM late_deaths
)

SELECT
    in_years,
    grouped_ages,
    CASE
        WHEN $rule <> 'auto' THEN $rule
        WHEN in_years THEN 'dhs'
        ELSE 'rates'
    END AS chosen_rule
FROM judged_ages
