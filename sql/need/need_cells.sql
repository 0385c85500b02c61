-- Women by their need for family planning and their method. The status is null for women who were
-- not asked, and for a whole survey if it did not ask the unmarried and they are to be included.
-- One row per subgroup, status and method.
-- Parameters: $denominator, $derive.
WITH placed AS (
    SELECT
        people.subgroup,
        people.method,
        coalesce(people.weight, 1) AS weight,
        CASE
            WHEN $denominator <> 'married' AND people.need_asked_of = 'married' THEN NULL
            ELSE statuses.need_status
        END AS status
    FROM need_population AS people
    INNER JOIN woman_needs AS statuses ON people.woman_id = statuses.woman_id
)

SELECT
    subgroup,
    status,
    method,
    sum(weight) AS women,
    count(*) AS unweighted_women
FROM placed
GROUP BY subgroup, status, method
