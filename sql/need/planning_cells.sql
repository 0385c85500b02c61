-- Recent births and current pregnancies, by whether each was wanted then, later or not at all.
-- The births are those of the month of interview and the months before it, $months in all.
-- One row per subgroup, answer and kind; planning is null where the question was not asked.
-- Parameters: $months.
WITH mothered AS (
    SELECT
        women.subgroup,
        births.woman_id,
        births.planning,
        births.months_ago,
        births.unborn
    FROM planned_births AS births
    INNER JOIN women ON births.woman_id = women.woman_id
)

SELECT
    children.subgroup,
    children.planning,
    children.unborn,
    sum(mothers.weight) AS births,
    count(*) AS unweighted_births
FROM keyed_children(child_records := mothered) AS children  -- noqa: RF02
INNER JOIN respondents AS mothers ON children.woman_id = mothers.woman_id
WHERE children.months_ago >= 0 AND children.months_ago < $months
GROUP BY children.subgroup, children.planning, children.unborn
