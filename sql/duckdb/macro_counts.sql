-- What a macro's refusals and warnings need to know of the women, from one scan.
-- One row. DuckDB only.
-- Parameters: none.
SELECT
    count(*) AS everyone,
    count(*) FILTER (meets_condition) AS chosen,
    count(*) - count(meets_condition) AS undecided,
    count(*) FILTER (all_women_factor > 1) AS inflated,
    count(*) FILTER (factor_chosen AND NOT coalesce(all_women_factor >= 1, FALSE))
        AS bad_factors,
    list(DISTINCT absent_part) FILTER (meets_condition AND absent_part IS NOT NULL) AS absent_parts,
    bool_and(factor_fits) AS factor_fits,
    bool_and(factor_named) AS factor_named,
    max(subgroup_name) AS subgroup_name,
    max(condition_type) AS condition_type
FROM every_woman
