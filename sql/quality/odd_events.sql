-- Pregnancies and deaths whose dates sit badly with the mother's.
-- One row per oddity. months is the mother's age, the time since the operation or the age at death.
-- A birth in the month of the operation is not after it: many are done at delivery.
-- Parameters: $youngest_mother, $oldest_mother.
WITH asked AS (
    SELECT count(age_at_death_months) AS dated_deaths
    FROM pregnancies
),

judged AS (
    SELECT
        events.woman_id,
        events.end_cmc,
        events.age_at_death_months,
        events.end_cmc - events.birth_cmc AS mother_months,
        events.end_cmc - events.sterilization_cmc AS sterilized_months,
        CASE
            WHEN events.end_cmc - events.birth_cmc < 12 * $youngest_mother THEN 'young_mother'
            WHEN events.end_cmc - events.birth_cmc >= 12 * $oldest_mother THEN 'old_mother'
        END AS of_age,
        CASE
            WHEN events.live AND events.end_cmc > events.sterilization_cmc
                THEN 'birth_after_sterilization'
        END AS of_operation,
        CASE
            WHEN NOT events.live THEN NULL
            WHEN events.age_at_death_months < 0 THEN 'impossible_death'
            WHEN events.alive AND events.age_at_death_months IS NOT NULL THEN 'impossible_death'
            WHEN events.age_at_death_months > events.interview_cmc - events.end_cmc
                THEN 'death_after_interview'
            WHEN NOT events.alive AND events.age_at_death_months IS NULL AND asked.dated_deaths > 0
                THEN 'undated_death'
        END AS of_death
    FROM dated_pregnancies AS events
    CROSS JOIN asked
),

odd AS (
    SELECT *
    FROM judged
    WHERE coalesce(of_age, of_operation, of_death) IS NOT NULL
)

SELECT
    of_age AS problem,
    woman_id,
    end_cmc,
    mother_months AS months
FROM odd
WHERE of_age IS NOT NULL
UNION ALL
SELECT
    of_operation AS problem,
    woman_id,
    end_cmc,
    sterilized_months AS months
FROM odd
WHERE of_operation IS NOT NULL
UNION ALL
SELECT
    of_death AS problem,
    woman_id,
    end_cmc,
    age_at_death_months AS months
FROM odd
WHERE of_death IS NOT NULL
