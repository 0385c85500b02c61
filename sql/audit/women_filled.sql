-- How many women have a value in each optional column.
-- One row per month of interview.
-- Parameters: none.
SELECT
    interview_cmc,
    count(*) AS interviews,
    count(CASE WHEN weight = 0 THEN 1 END) AS zero_weights,
    count(CASE WHEN all_women_factor > 1 THEN 1 END) AS inflated,
    count(CASE WHEN sterilization_cmc IS NULL THEN sterilization_reason END) AS undated_operations,
    count(CASE WHEN in_union AND first_union_cmc IS NULL THEN 1 END) AS undated_unions,
    count(CASE WHEN birth_cmc <= interview_cmc - 360 THEN 1 END) AS older_women,
    count(weight) AS weight,
    count(stratum) AS stratum,
    count(psu) AS psu,
    count(all_women_factor) AS all_women_factor,
    count(first_union_cmc) AS first_union_cmc,
    count(in_union) AS in_union,
    count(sterilization_cmc) AS sterilization_cmc,
    count(sterilization_reason) AS sterilization_reason,
    count(wants_more) AS wants_more,
    count(last_birth_wanted) AS last_birth_wanted,
    count(ideal_children) AS ideal_children,
    count(fecund) AS fecund,
    count(pregnant) AS pregnant,
    count(months_pregnant) AS months_pregnant,
    count(method) AS method,
    count(amenorrheic) AS amenorrheic,
    count(abstaining) AS abstaining
FROM women
GROUP BY interview_cmc
