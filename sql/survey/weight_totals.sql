-- The women, and the number that their weights stand for, the never-married included.
-- One row per subgroup.
-- Parameters: none.
SELECT
    subgroup,
    count(*) AS women,
    sum(weight * all_women_factor) AS total
FROM respondents
GROUP BY subgroup
