-- Births averted by sterilization per woman, by one of the seven measures: the births that she
-- would have without sterilization, less those that she has.
-- One row per subgroup and period. By parity, `flag` marks a subgroup too small for the highest.
-- Parameters: $measure, $width, $max_years, $intervals, $max_parity, $relative_fertility,
-- $operations, $denominator.
WITH totals AS (
    SELECT *
    FROM
        simple_totals(
            clock := CASE $measure
                WHEN 'union_simple' THEN 'union'
                WHEN 'age_simple' THEN 'age'
                ELSE 'last_wanted'
            END
        )
    WHERE $measure IN ('union_simple', 'last_wanted_simple', 'age_simple')
    UNION ALL
    SELECT *
    FROM
        synthetic_totals(
            clock := CASE $measure
                WHEN 'union_synthetic' THEN 'union'
                WHEN 'age_synthetic' THEN 'age'
                ELSE 'last_wanted'
            END
        )
    WHERE $measure IN ('union_synthetic', 'last_wanted_synthetic', 'age_synthetic')
    UNION ALL
    SELECT * FROM parity_totals
    WHERE $measure = 'parity'
)

SELECT
    subgroup,
    period,
    $measure AS measure,
    actual,
    without_sterilization,
    without_sterilization - actual AS births_averted,
    births,
    person_years,
    unweighted_person_years,
    births_after_sterilization,
    empty_bins,
    flag
FROM totals
ORDER BY subgroup, period
