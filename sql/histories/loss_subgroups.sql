-- The subgroups in which some woman reports a pregnancy loss, at any date.
-- One row per combination of the keys.
-- Parameters: none.
SELECT DISTINCT respondents.subgroup
FROM respondents
INNER JOIN pregnancies ON respondents.woman_id = pregnancies.woman_id
WHERE pregnancies.outcome <> 'live_birth'
