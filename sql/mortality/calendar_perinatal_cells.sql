-- perinatal_cells with the stillbirths of the contraceptive calendar, in the months that it covers.
-- One row per subgroup and period.
-- Parameters: none.
SELECT * FROM perinatal_cells(stillbirths_from := 'calendar')
