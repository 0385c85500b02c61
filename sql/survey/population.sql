-- All women, those in a union, or one of the four denominators of Westoff and others (1979),
-- section 2, by status at the interview. A woman sterilized by an operation that counts is taken
-- to be fecund.
-- One row per woman, with the columns of `respondents`.
-- Parameters: $denominator, $operations.
SELECT * FROM respondents
WHERE $denominator = 'all'
UNION ALL
SELECT * FROM respondents
WHERE $denominator = 'ever_married' AND first_union_cmc IS NOT NULL
UNION ALL
SELECT * FROM respondents
WHERE $denominator = 'married' AND in_union
UNION ALL
SELECT respondents.*
FROM respondents
INNER JOIN preferences ON respondents.woman_id = preferences.woman_id
WHERE
    $denominator IN ('no_more', 'married_no_more', 'fecund_no_more')
    AND respondents.first_union_cmc IS NOT NULL
    AND preferences.wants_no_more
    AND CASE WHEN $denominator = 'no_more' THEN TRUE ELSE respondents.in_union END
    AND CASE
        WHEN $denominator <> 'fecund_no_more' THEN TRUE
        WHEN respondents.sterilization_reason = 'contraceptive' THEN TRUE
        WHEN respondents.sterilization_reason = 'medical' THEN $operations = 'all'
        ELSE coalesce(respondents.fecund, TRUE)
    END
