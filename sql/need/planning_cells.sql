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
    births.subgroup,
    births.planning,
    births.unborn,
    sum(mothers.weight) AS births,
    count(*) AS unweighted_births
FROM keyed_children(child_records := mothered) AS births  -- noqa: RF02
INNER JOIN respondents AS mothers ON births.woman_id = mothers.woman_id
WHERE births.months_ago >= 0 AND births.months_ago < $months
GROUP BY births.subgroup, births.planning, births.unborn
