-- The fertility rates of all women on a clock.
-- One row per subgroup, period and bin, as in cell_rates.
-- Parameters: $clock, $thin_low, $thin_high, and the `bins`.
SELECT * FROM cell_rates(counted := cells(changes := fertility_changes))
