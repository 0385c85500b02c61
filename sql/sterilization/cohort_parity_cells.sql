-- The cells of parity_cells for the intervals that begin in the window, followed to the interview.
-- One row per subgroup, period, parity and interval. Rates are per woman-year.
-- Parameters: $intervals, $operations, $denominator.
WITH months AS (
    SELECT * FROM bins(edges := $intervals)
)

SELECT * FROM parity_cells(sterilization_changes := cohort_parity_changes(bins := months))
