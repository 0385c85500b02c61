-- The live births of pregnancy_traits.
-- One row per child.
-- Parameters: none.
SELECT * FROM pregnancy_traits
WHERE coalesce(outcome, 'live_birth') = 'live_birth'
