-- How long women who have just stopped a method wait for a conception that ends in a live birth.
-- She is followed for at most 48 months, and to ten months before the interview, so that the birth
-- is seen. A stop in month 1350 and a birth in 1362 give a conception in month 3 of the wait.
-- One row per stop with a month to follow. natural_rate is that of her age a year after the stop.
-- Parameters: none.
WITH stops AS (
    SELECT
        respondents.woman_id,
        respondents.subgroup,
        respondents.weight,
        calendar.end_cmc AS stop_cmc,
        calendar.end_cmc + 12 - respondents.birth_cmc AS age_months,
        least(48, respondents.interview_cmc - 10 - calendar.end_cmc) AS most_months
    FROM calendar
    INNER JOIN respondents ON calendar.woman_id = respondents.woman_id
    WHERE
        calendar.end_cmc < respondents.interview_cmc - 10
        AND calendar.end_reason NOT IN ('failure', 'other_fertility', 'no_sex', 'ongoing', 'lost')
        AND calendar.state NOT IN ('none', 'pregnant', 'sterile', 'unknown')
        -- After these methods a woman is not at once as likely to conceive as a user would be.
        AND calendar.state NOT IN (
            'female_sterilization', 'male_sterilization', 'lam', 'abstinence', 'injectable'
        )
),

stopped AS (
    SELECT DISTINCT woman_id FROM stops
),

-- Only the calendars of women who stopped need to be credited.
their_runs AS (
    SELECT calendar.*
    FROM calendar
    INNER JOIN stopped ON calendar.woman_id = stopped.woman_id
),

later_non_use AS (
    SELECT
        stops.woman_id,
        stops.stop_cmc,
        runs.end_cmc,
        sum(runs.end_cmc - runs.start_cmc + 1) OVER (
            PARTITION BY stops.woman_id, stops.stop_cmc ORDER BY runs.start_cmc
        ) AS months_so_far
    FROM stops
    INNER JOIN calendar_runs(calendar := their_runs) AS runs  -- noqa: RF02
        ON stops.woman_id = runs.woman_id AND stops.stop_cmc < runs.start_cmc
    WHERE runs.credited = 'none'
),

-- The wait is unbroken as long as non-use fills every month since the stop.
stretches AS (
    SELECT
        later.woman_id,
        later.stop_cmc,
        max(later.end_cmc) - later.stop_cmc AS free_months,
        min(births.end_cmc) - 9 - later.stop_cmc AS conception_month
    FROM later_non_use AS later
    LEFT JOIN live_births AS births
        ON
            later.woman_id = births.woman_id
            AND births.end_cmc BETWEEN later.stop_cmc + 1 AND later.end_cmc
    WHERE later.months_so_far = later.end_cmc - later.stop_cmc
    GROUP BY later.woman_id, later.stop_cmc
)

SELECT
    stops.subgroup,
    stops.weight,
    ages.natural_rate,
    least(
        greatest(1, coalesce(stretches.conception_month, stretches.free_months)), stops.most_months
    ) AS wait_months,
    coalesce(stretches.conception_month <= stops.most_months, FALSE) AS conceived
FROM stops
INNER JOIN stretches ON stops.woman_id = stretches.woman_id AND stops.stop_cmc = stretches.stop_cmc
INNER JOIN natural_fertility AS ages
    ON stops.age_months >= ages.age_start AND stops.age_months < ages.age_end
