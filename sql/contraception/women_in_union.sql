-- The women who are in a union at the interview, with the span of ages that is being studied.
-- One row per woman; first_age and end_age are in months.
-- Parameters: the `bins`.
WITH age_span AS (
    SELECT
        min(bin_start) AS first_age,
        max(bin_end) AS end_age
    FROM bins
)

SELECT
    respondents.*,
    age_span.first_age,
    age_span.end_age
FROM respondents
CROSS JOIN age_span
WHERE respondents.in_union
