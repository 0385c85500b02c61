-- Each child's life as a spell on the clock of its own age: from the month of birth through the
-- month of death. A death in whole years is spread evenly over the months of that year of age
-- that lie before the interview.
-- One row per child, or per month of a spread death; event_cmc is null for the living. Only one of
-- those months keeps the child's fate, and only the last its headcount, so that it counts once.
-- Parameters: $staged_by, $whole_years.
WITH born_children AS (
    SELECT
        children.*,
        CASE
            WHEN ages.in_years AND children.death_age IN (24, 36, 48)
                THEN least(12, children.interview_cmc - children.end_cmc - children.death_age)
            ELSE 0
        END AS spread_months
    FROM child_deaths AS children
    CROSS JOIN mortality_rule AS ages
    WHERE children.end_cmc < children.interview_cmc
),

delays AS (
    SELECT CAST(reading AS INTEGER) AS delay
    FROM generate_series(0, 11) AS readings (reading)
)

SELECT
    subgroup,
    stage,
    'exposure' AS series,
    fate,
    interview_cmc,
    end_cmc AS origin_cmc,
    end_cmc AS first_cmc,
    coalesce(end_cmc + death_age, interview_cmc) AS last_cmc,
    end_cmc + death_age AS event_cmc,
    weight,
    1 AS headcount
FROM born_children
WHERE spread_months = 0
UNION ALL
SELECT
    dead.subgroup,
    dead.stage,
    'exposure' AS series,
    CASE WHEN delays.delay = floor(dead.spread_months / 2) THEN dead.fate ELSE 'spread' END AS fate,
    dead.interview_cmc,
    dead.end_cmc AS origin_cmc,
    dead.end_cmc AS first_cmc,
    dead.end_cmc + dead.death_age + delays.delay AS last_cmc,
    dead.end_cmc + dead.death_age + delays.delay AS event_cmc,
    dead.weight / nullif(dead.spread_months, 0) AS weight,
    CASE WHEN delays.delay = dead.spread_months - 1 THEN 1 ELSE 0 END AS headcount
FROM born_children AS dead
CROSS JOIN delays
WHERE dead.spread_months > 0 AND delays.delay < dead.spread_months
