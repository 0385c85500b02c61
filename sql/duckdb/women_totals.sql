-- The counts of women_filled, over all the months of interview.
-- One row. DuckDB only.
-- Parameters: none.
SELECT CAST(sum(COLUMNS(* EXCLUDE (interview_cmc))) AS BIGINT) AS "\0"  -- noqa: RF05
FROM women_filled
