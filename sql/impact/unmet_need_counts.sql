-- Women with an unmet need, by age and by whether they can conceive now.
-- One row per subgroup, series, five-year age group and stage: 1 in a union, and 0 if not.
-- The series are 'exposed', 'amenorrheic' and 'pregnant' for those with an unmet need, 'other' for
-- the rest who were asked, and 'not_asked'. 'inflated' are those that all-women factors add.
-- Parameters: none.
WITH classed AS (
    SELECT
        respondents.subgroup,
        respondents.weight,
        respondents.all_women_factor,
        CASE WHEN respondents.in_union THEN 1 ELSE 0 END AS stage,
        CAST(60 * floor(
            least(greatest(respondents.interview_cmc - respondents.birth_cmc, 180), 599) / 60
        ) AS INTEGER) AS bin_start,
        CASE
            WHEN needs.need_status IS NULL THEN 'not_asked'
            WHEN needs.need_status NOT IN ('unmet_spacing', 'unmet_limiting') THEN 'other'
            WHEN needs.pregnant THEN 'pregnant'
            WHEN
                coalesce(respondents.amenorrheic, needs.amenorrheic)
                AND needs.months_since_birth < 24
                THEN 'amenorrheic'
            ELSE 'exposed'
        END AS status
    FROM respondents
    INNER JOIN need_statuses AS needs ON respondents.woman_id = needs.woman_id
),

counted AS (
    SELECT
        classed.subgroup,
        classed.stage,
        classed.bin_start,
        CASE WHEN listed.is_added = 1 THEN 'inflated' ELSE classed.status END AS series,
        classed.weight * CASE WHEN listed.is_added = 1 THEN classed.all_women_factor - 1 ELSE 1 END
            AS amount
    FROM classed
    CROSS JOIN (VALUES (0), (1)) AS listed (is_added)
    WHERE listed.is_added = 0 OR classed.all_women_factor > 1
)

SELECT
    subgroup,
    stage,
    series,
    bin_start,
    sum(amount) AS amount,
    count(*) AS unweighted
FROM counted
GROUP BY subgroup, stage, series, bin_start
