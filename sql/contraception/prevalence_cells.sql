-- Women, and sterilized women, by current method. all_women adds the never-married that an
-- ever-married sample's factors stand for, and is the denominator of a percentage.
-- One row per subgroup and method; a null method was not asked.
-- Parameters: $operations, $denominator.
SELECT
    subgroup,
    method,
    sum(weight) AS women,
    sum(weight * all_women_factor) AS all_women,
    sum(CASE WHEN sterilized THEN weight ELSE 0 END) AS sterilized_women,
    count(*) AS unweighted_women,
    count(CASE WHEN sterilized THEN 1 END) AS unweighted_sterilized_women
FROM sterilization_status
GROUP BY subgroup, method
