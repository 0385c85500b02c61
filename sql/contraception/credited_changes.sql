-- Exposure and births on a clock, by the state to which they are credited, through the exposure
-- engine. A woman is observed from ten months after her calendar starts.
-- One row per change, as in cell_changes. The stage is 100 x the number in calendar_states, plus
-- the parity on that clock. The series are 'active_months', 'inactive_months', 'active_births' and
-- 'inactive_births'; and, with the number 0, 'exposure' and 'births' of all states together.
-- Parameters: $clock, $since_cmc, and the `bins`.
WITH followed AS (
    SELECT
        woman_id,
        subgroup,
        least(stage, 99) AS stage,
        interview_cmc,
        origin_cmc,
        greatest(first_cmc, credited_cmc) AS first_cmc,
        least(last_cmc, coalesce(closing_cmc, last_cmc)) AS last_cmc,
        weight,
        exposure_factor
    FROM spans(cohort := calendar_women)
),

activity AS (
    SELECT listed.active FROM (VALUES (1), (0)) AS listed (active)
),

spells AS (
    SELECT
        subgroup,
        stage,
        'exposure' AS series,
        interview_cmc,
        origin_cmc,
        first_cmc,
        last_cmc,
        weight * exposure_factor AS weight,
        1 AS headcount
    FROM followed
    UNION ALL
    SELECT
        followed.subgroup,
        followed.stage + runs.stage AS stage,
        CASE WHEN activity.active = 1 THEN 'active_months' ELSE 'inactive_months' END AS series,
        followed.interview_cmc,
        followed.origin_cmc,
        greatest(
            followed.first_cmc,
            CASE WHEN activity.active = 1 THEN runs.active_cmc ELSE runs.start_cmc END
        ) AS first_cmc,
        least(
            followed.last_cmc,
            CASE WHEN activity.active = 1 THEN runs.end_cmc ELSE runs.active_cmc - 1 END
        ) AS last_cmc,
        followed.weight,
        1 AS headcount
    FROM followed
    INNER JOIN numbered_runs AS runs ON followed.woman_id = runs.woman_id
    CROSS JOIN activity
    UNION ALL
    -- The never-married women that an all-women factor stands for are inactive non-users.
    SELECT
        followed.subgroup,
        100 * states.state_number AS stage,
        'inactive_months' AS series,
        followed.interview_cmc,
        followed.origin_cmc,
        followed.first_cmc,
        followed.last_cmc,
        followed.weight * (followed.exposure_factor - 1) AS weight,
        1 AS headcount
    FROM followed
    CROSS JOIN calendar_states AS states
    WHERE $clock = 'age' AND followed.exposure_factor > 1 AND states.state = 'none'
)

SELECT * FROM cell_changes(spells := spells, events := credited_births)
