-- Sterilized women by when the operation came (Westoff and others 1979, Table 2): calendar year,
-- completed years of age and of union, parity, and months since the last birth and since the last
-- wanted birth (or first union, if she wanted none). The variable 'all' counts every such woman.
-- One row per subgroup, variable and reading; a null reading is unknown or does not apply.
-- Parameters: $operations, $denominator, $with_last_wanted.
WITH variables AS (
    SELECT listed.variable
    FROM (
        VALUES ('all'), ('year'), ('age'), ('duration'), ('parity'), ('last_birth'), ('last_wanted')
    ) AS listed (variable)
),

wanted AS (
    SELECT * FROM last_wanted_births
    WHERE $with_last_wanted = TRUE
),

readings AS (
    SELECT
        status.subgroup,
        variables.variable,
        status.weight,
        CASE
            WHEN variables.variable = 'all' THEN 0
            WHEN status.sterilization_cmc IS NULL THEN NULL
            WHEN variables.variable = 'year' THEN 1900 + floor((status.sterilization_cmc - 1) / 12)
            WHEN variables.variable = 'age'
                THEN floor((status.sterilization_cmc - status.birth_cmc) / 12)
            WHEN variables.variable = 'duration'
                THEN floor((status.sterilization_cmc - status.first_union_cmc) / 12)
            WHEN variables.variable = 'parity' THEN histories.parity
            WHEN variables.variable = 'last_birth'
                THEN status.sterilization_cmc - histories.last_birth_cmc
            ELSE status.sterilization_cmc - coalesce(wanted.last_wanted_cmc, status.first_union_cmc)
        END AS completed
    FROM sterilization_status AS status
    INNER JOIN operation_histories AS histories ON status.woman_id = histories.woman_id
    LEFT JOIN wanted ON status.woman_id = wanted.woman_id
    CROSS JOIN variables
)

SELECT
    subgroup,
    variable,
    CAST(floor(completed) AS INTEGER) AS reading,
    sum(weight) AS women,
    count(*) AS unweighted_women
FROM readings
GROUP BY subgroup, variable, completed
