-- Mothers by two signs of an unwanted birth (Westoff and others 1979, Table A-1): more living
-- children than the ideal, and a last birth called unwanted. Either is null without an answer,
-- but a woman who wants more and was not asked wanted her last birth.
-- One row per subgroup, number of living children and pair of signs.
-- Parameters: $operations, $denominator.
WITH mothers AS (
    SELECT
        population.subgroup,
        population.weight,
        preferences.living_children,
        preferences.living_children > population.ideal_children AS above_ideal,
        CASE
            WHEN preferences.last_birth_wanted IS NOT NULL THEN NOT preferences.last_birth_wanted
            WHEN NOT preferences.wants_no_more AND population.wants_more THEN FALSE
        END AS last_unwanted
    FROM population
    INNER JOIN preferences ON population.woman_id = preferences.woman_id
    WHERE preferences.parity > 0
)

SELECT
    subgroup,
    living_children,
    above_ideal,
    last_unwanted,
    sum(weight) AS women,
    count(*) AS unweighted_women
FROM mothers
GROUP BY subgroup, living_children, above_ideal, last_unwanted
