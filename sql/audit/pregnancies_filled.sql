-- How many pregnancies have a value in each optional column.
-- One row.
-- Parameters: none.
SELECT
    count(*) AS pregnancy_rows,
    count(CASE WHEN outcome <> 'live_birth' THEN 1 END) AS losses,
    count(*) - count(end_cmc) AS undated_pregnancies,
    count(outcome) AS outcome,
    count(gestation_months) AS gestation_months,
    count(sex) AS sex,
    count(alive) AS alive,
    count(age_at_death_months) AS age_at_death_months,
    count(age_at_death_days) AS age_at_death_days,
    count(recorded_order) AS recorded_order,
    count(recorded_interval) AS recorded_interval,
    count(wanted) AS wanted,
    count(birth_planning) AS birth_planning,
    count(contraceptive_failure) AS contraceptive_failure
FROM pregnancies
