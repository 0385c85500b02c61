-- perinatal_cells with the stillbirths of the contraceptive calendar, in the months that it covers.
-- One row per subgroup and period.
-- Parameters: none.
SELECT
    subgroup,
    period,
    stillbirths,
    early_deaths,
    died_at_unknown_age,
    all_births,
    perinatal
FROM perinatal_cells(stillbirths_from := 'calendar')
