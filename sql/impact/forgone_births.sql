-- The births that each method averts at each age. With natural level M, natural rate n, amenorrhea
-- A, overlap o, and the method's years of use E and births B, they are, against former users,
-- M n (E (1 - o) + A B / 12) - B. The amenorrhea after a failure is credited to non-use, hence A B.
-- One row per subgroup, period, method and age group; and one with no period per current state.
-- Parameters: $amenorrhea, $natural_level, $usual_amenorrhea, $few_conceptions.
WITH stacked AS (
    SELECT
        subgroup,
        period,
        credited AS method,
        years_start,
        births,
        person_years,
        CAST(NULL AS DOUBLE) AS women,
        CAST(NULL AS DOUBLE) AS all_women,
        CAST(NULL AS DOUBLE) AS overlap,
        CAST(NULL AS DOUBLE) AS amenorrhea,
        CAST(NULL AS DOUBLE) AS natural_level,
        0 AS conceptions
    FROM method_birth_cells(clock := 'age', width := 5, max_years := 50)
    UNION ALL
    SELECT
        subgroup,
        NULL AS period,
        state AS method,
        NULL AS years_start,
        NULL AS births,
        NULL AS person_years,
        women,
        all_women,
        overlap,
        NULL AS amenorrhea,
        NULL AS natural_level,
        0 AS conceptions
    FROM method_overlaps
    UNION ALL
    SELECT
        subgroup,
        NULL AS period,
        NULL AS method,
        NULL AS years_start,
        NULL AS births,
        NULL AS person_years,
        NULL AS women,
        NULL AS all_women,
        NULL AS overlap,
        amenorrhea,
        natural_level,
        conceptions
    FROM natural_levels
),

spread AS (
    SELECT
        subgroup,
        period,
        method,
        years_start,
        births,
        person_years,
        women / nullif(sum(all_women) OVER (PARTITION BY subgroup), 0) AS share_using,
        coalesce(max(overlap) OVER (PARTITION BY subgroup, method), 0) AS overlap,
        coalesce($amenorrhea, max(amenorrhea) OVER (PARTITION BY subgroup), $usual_amenorrhea)
            AS amenorrhea,
        coalesce($natural_level, max(natural_level) OVER (PARTITION BY subgroup)) AS natural_level,
        max(conceptions) OVER (PARTITION BY subgroup) AS conceptions,
        max(CASE WHEN method = 'all' THEN person_years END)
            OVER (PARTITION BY subgroup, period, years_start)
            AS all_years,
        max(CASE WHEN method = 'none' THEN births / nullif(person_years, 0) END)
            OVER (PARTITION BY subgroup, period, years_start)
            AS nonuser_rate
    FROM stacked
)

SELECT
    spread.subgroup,
    spread.period,
    spread.method,
    spread.person_years,
    spread.all_years,
    spread.share_using,
    spread.natural_level,
    spread.conceptions,
    spread.natural_level * ages.natural_rate
    * (spread.person_years * (1 - spread.overlap) + spread.amenorrhea * spread.births / 12)
    - spread.births AS averted,
    spread.person_years * coalesce(spread.nonuser_rate, 0) - spread.births AS against_nonusers,
    CASE WHEN $natural_level IS NULL AND spread.conceptions < $few_conceptions THEN 'few stops' END
        AS flag
FROM spread
LEFT JOIN natural_fertility AS ages
    ON 12 * spread.years_start >= ages.age_start AND 12 * spread.years_start < ages.age_end
WHERE spread.method NOT IN ('all', 'none', 'pregnant', 'sterile', 'unknown')
