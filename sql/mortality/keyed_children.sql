-- The pregnancies with their subgroup. If --by or --where names a child's column, the compiler
-- puts a step such as child_traits, with every key and only the chosen rows, in this one's place.
-- One row per child or loss.
-- Parameters: none.
SELECT * FROM child_records
