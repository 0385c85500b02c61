-- The rows of `source` if the macro's arguments name a derived covariate, and otherwise none.
-- One row per row of the source, or none. DuckDB only.
-- Parameters: none.
SELECT source.*
FROM source
CROSS JOIN covariates_named
