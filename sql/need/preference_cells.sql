-- Women by their desire for another child, with the sum of their ideal numbers of children.
-- One row per subgroup and desire, which is null for women who were not asked.
-- Parameters: $denominator.
SELECT
    subgroup,
    child_desire,
    sum(coalesce(weight, 1)) AS women,
    sum(CASE WHEN ideal_children IS NULL THEN 0 ELSE coalesce(weight, 1) END) AS women_with_ideal,
    sum(coalesce(weight, 1) * coalesce(ideal_children, 0)) AS ideal_total,
    count(*) AS unweighted_women,
    count(ideal_children) AS unweighted_women_with_ideal
FROM need_population
GROUP BY subgroup, child_desire
