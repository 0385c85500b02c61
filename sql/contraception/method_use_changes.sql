-- Users and women in each calendar month, through the exposure engine. A woman counts from the
-- start of her calendar through her interview, while she is aged $min_age to $max_age.
-- One row per change, as in cell_changes. The series are 'users', whose stage is the method, and
-- 'women', whose stage is empty. The clock counts months from the start of the first calendar.
-- Parameters: $min_age, $max_age, and the `bins`.
WITH aged AS (
    SELECT
        followed.woman_id,
        followed.subgroup,
        followed.interview_cmc,
        followed.weight,
        followed.all_women_factor,
        calendar_span.origin_cmc,
        greatest(followed.calendar_cmc, followed.birth_cmc + 12 * $min_age) AS first_cmc,
        least(followed.interview_cmc, followed.birth_cmc + 12 * $max_age + 11) AS last_cmc
    FROM calendar_women AS followed
    CROSS JOIN calendar_span
),

spells AS (
    SELECT
        subgroup,
        '' AS stage,
        'women' AS series,
        interview_cmc,
        origin_cmc,
        first_cmc,
        last_cmc,
        weight * all_women_factor AS weight,
        1 AS headcount
    FROM aged
    UNION ALL
    SELECT
        aged.subgroup,
        runs.state AS stage,
        'users' AS series,
        aged.interview_cmc,
        aged.origin_cmc,
        greatest(aged.first_cmc, runs.start_cmc) AS first_cmc,
        least(aged.last_cmc, runs.end_cmc) AS last_cmc,
        aged.weight,
        1 AS headcount
    FROM aged
    INNER JOIN dated_runs AS runs ON aged.woman_id = runs.woman_id
    WHERE runs.in_use
),

every_month AS (
    SELECT
        0 AS period,
        origin_cmc AS first_cmc,
        final_cmc AS last_cmc,
        0 AS nearest,
        final_cmc - origin_cmc AS farthest
    FROM calendar_span
)

SELECT * FROM spell_changes(spells := spells, windows := every_month)
