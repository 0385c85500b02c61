-- Whether each woman of the denominator is sterilized at the interview, dated or not.
-- One row per woman. One whose operation does not count stays in, as not sterilized.
-- Parameters: $operations, $denominator.
SELECT
    woman_id,
    subgroup,
    birth_cmc,
    interview_cmc,
    first_union_cmc,
    sterilization_cmc,
    method,
    weight,
    CASE WHEN $denominator = 'all' THEN all_women_factor ELSE 1 END AS all_women_factor,
    CASE
        WHEN sterilization_reason = 'contraceptive' THEN TRUE
        WHEN sterilization_reason = 'medical' AND $operations = 'all' THEN TRUE
        ELSE FALSE
    END AS sterilized
FROM population
