-- Women whose calendar, in the month of interview, is not their current method.
-- One row per woman. The two name rare methods differently, so those count only as use.
-- In the month in which a pregnancy ends she may have started a method already.
-- Parameters: none.
WITH runs AS (
    SELECT * FROM dated_runs(women := sole_women)
),

compared AS (
    SELECT
        runs.woman_id,
        runs.end_cmc,
        runs.in_use,
        runs.state,
        women.method
    FROM runs
    INNER JOIN sole_women AS women ON runs.woman_id = women.woman_id
    WHERE runs.end_cmc = runs.interview_cmc AND runs.state <> 'unknown' AND runs.outcome IS NULL
)

SELECT
    woman_id,
    end_cmc
FROM compared
WHERE
    in_use = (method = 'none')
    OR (
        state <> method AND state IN (
            'female_sterilization', 'male_sterilization', 'pill', 'iud', 'injectable', 'implant',
            'condom', 'periodic_abstinence', 'withdrawal'
        )
    )
