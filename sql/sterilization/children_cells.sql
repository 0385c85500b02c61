-- Women and their children ever born, sterilized or not (Westoff and others 1979, Tables 6 and 7),
-- by completed years of age and of union at the interview, and by 'exposure': years of union, and
-- children, as they stood at the operation, or at the interview for the other women.
-- One row per subgroup, variable, reading and state; a null reading is unknown or does not apply.
-- Parameters: $operations, $denominator.
WITH parities AS (
    SELECT
        status.woman_id,
        count(*) AS at_interview,
        count(CASE WHEN births.end_cmc <= status.sterilization_cmc THEN 1 END) AS at_operation
    FROM sterilization_status AS status
    INNER JOIN live_births AS births ON status.woman_id = births.woman_id
    GROUP BY status.woman_id
),

readings AS (
    SELECT
        status.subgroup,
        listed.variable,
        status.sterilized,
        status.weight,
        CASE
            WHEN listed.variable = 'all' THEN 0
            WHEN listed.variable = 'age' THEN status.interview_cmc - status.birth_cmc
            WHEN listed.variable = 'exposure' AND status.sterilized
                THEN status.sterilization_cmc - status.first_union_cmc
            ELSE status.interview_cmc - status.first_union_cmc
        END AS clock_month,
        CASE
            WHEN listed.variable = 'exposure' AND status.sterilized
                THEN coalesce(parities.at_operation, 0)
            ELSE coalesce(parities.at_interview, 0)
        END AS parity
    FROM sterilization_status AS status
    LEFT JOIN parities ON status.woman_id = parities.woman_id
    CROSS JOIN (VALUES ('all'), ('age'), ('duration'), ('exposure')) AS listed (variable)
)

SELECT
    subgroup,
    variable,
    CAST(floor(clock_month / 12) AS INTEGER) AS reading,
    sterilized,
    sum(weight) AS women,
    sum(weight * parity) AS children,
    count(*) AS unweighted_women,
    CAST(sum(parity) AS BIGINT) AS unweighted_children
FROM readings
GROUP BY subgroup, variable, CAST(floor(clock_month / 12) AS INTEGER), sterilized
