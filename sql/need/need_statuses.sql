-- Each woman's need for family planning: the survey's own status if it has one, and the status by
-- the revised definition of Bradley, Croft, Fishel and Westoff (2012), Figure 2, which is DHS's
-- v626a. A test on a missing value is false. A status is null if she was not asked.
-- One row per woman.
-- Parameters: none.
WITH last_births AS (
    SELECT
        woman_id,
        max(end_cmc) AS end_cmc
    FROM live_births
    GROUP BY woman_id
),

timed AS (
    SELECT
        women.woman_id,
        women.recorded_need,
        women.method,
        women.child_desire,
        women.past_method_use,
        women.last_intercourse,
        women.last_period_unit,
        women.period_returned,
        women.infecund_reason,
        women.need_asked_of,
        coalesce(women.in_union, FALSE) AS married,
        coalesce(women.pregnant, FALSE) AS pregnant,
        CASE
            WHEN women.pregnant THEN women.pregnancy_planning
            ELSE women.last_birth_planning
        END AS planning,
        women.interview_cmc - women.first_union_cmc AS months_since_union,
        women.interview_cmc - last_births.end_cmc AS months_since_birth,
        coalesce(women.interview_cmc - last_births.end_cmc < 60, FALSE) AS recent_birth,
        CASE women.last_period_unit
            WHEN 'days' THEN floor(women.last_period_number / 30)
            WHEN 'weeks' THEN floor(10 * women.last_period_number / 43)
            WHEN 'months' THEN women.last_period_number
            WHEN 'years' THEN 12 * women.last_period_number
        END AS months_since_period
    FROM women
    LEFT JOIN last_births ON women.woman_id = last_births.woman_id
),

postpartum AS (
    SELECT
        *,
        CASE
            WHEN period_returned IS NOT NULL THEN NOT period_returned
            WHEN recent_birth AND months_since_period > months_since_birth THEN TRUE
            WHEN recent_birth AND last_period_unit = 'before_last_birth' THEN TRUE
            ELSE FALSE
        END AS amenorrheic
    FROM timed
),

derived AS (
    SELECT
        woman_id,
        recorded_need,
        pregnant,
        amenorrheic,
        months_since_birth,
        CASE
            -- Not asked.
            WHEN child_desire IS NULL OR past_method_use IS NULL THEN NULL
            WHEN NOT married AND (last_intercourse IS NULL OR need_asked_of = 'married') THEN NULL

            -- Group 1: using contraception.
            WHEN method <> 'none' AND child_desire IN ('no_more', 'sterilized', 'infecund')
                THEN 'met_limiting'
            WHEN method <> 'none' THEN 'met_spacing'

            -- Group 2: pregnant, or amenorrheic after a birth in the last two years.
            WHEN pregnant OR (amenorrheic AND months_since_birth < 24)
                THEN CASE planning
                    WHEN 'then' THEN 'no_need'
                    WHEN 'later' THEN 'unmet_spacing'
                    WHEN 'no_more' THEN 'unmet_limiting'
                    ELSE 'no_answer'
                END

            -- Group 3: infecund.
            WHEN
                married AND months_since_union >= 60
                AND NOT recent_birth AND past_method_use = 'never'
                THEN 'infecund'
            WHEN child_desire = 'infecund' THEN 'infecund'
            WHEN infecund_reason = 'menopause' THEN 'infecund'
            WHEN months_since_period >= 6 AND NOT amenorrheic THEN 'infecund'
            WHEN last_period_unit = 'menopause' THEN 'infecund'
            WHEN NOT recent_birth AND last_period_unit IN ('before_last_birth', 'never')
                THEN 'infecund'
            WHEN NOT recent_birth AND infecund_reason = 'never_menstruated' THEN 'infecund'

            -- Unmarried, and not sexually active.
            WHEN NOT married AND last_intercourse = 'never' THEN 'never_had_sex'
            WHEN NOT married AND last_intercourse IN ('earlier', 'no_answer') THEN 'no_recent_sex'

            -- Group 4: fecund.
            WHEN child_desire = 'soon' THEN 'no_need'
            WHEN child_desire IN ('later', 'unsure_when', 'undecided') THEN 'unmet_spacing'
            WHEN child_desire = 'no_more' THEN 'unmet_limiting'
            ELSE 'no_answer'
        END AS derived_need_status
    FROM postpartum
)

SELECT
    woman_id,
    coalesce(recorded_need, derived_need_status) AS need_status,
    derived_need_status,
    pregnant,
    amenorrheic,
    months_since_birth
FROM derived
