-- All the births that their mothers called unwanted, by age, whatever her union or her wishes now.
-- One row per change, as in fertility_changes.
-- Parameters: the `bins`.
WITH unwanted AS (
    SELECT * FROM live_births
    WHERE NOT wanted
)

SELECT * FROM fertility_changes(clock := 'age', live_births := unwanted)
