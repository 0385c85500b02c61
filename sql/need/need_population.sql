-- The women in a union, all women, or the sexually active unmarried women.
-- One row per woman, with the columns of `women`.
-- Parameters: $denominator.
SELECT * FROM women
WHERE
    coalesce(weight, 1) > 0
    AND CASE $denominator
        WHEN 'married' THEN in_union
        WHEN 'active_unmarried' THEN NOT coalesce(in_union, FALSE) AND last_intercourse = 'recent'
        ELSE TRUE
    END
