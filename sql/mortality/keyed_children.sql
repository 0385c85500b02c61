-- The children with their subgroup. If that includes a trait of the child, the compiler puts
-- child_traits, with every key, in this step's place.
-- One row per child.
-- Parameters: none.
SELECT * FROM child_records
