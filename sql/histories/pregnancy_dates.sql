-- Each pregnancy's conception and end, the mother's age, and the months since the one before.
-- One row per pregnancy: twins are one, and a current pregnancy has no end. premarital is null
-- if no woman has a date of first union.
-- Parameters: none.
WITH unions AS (
    SELECT count(first_union_cmc) AS known FROM every_woman
)

SELECT
    dated.woman_id,
    dated.pregnancy_order,
    dated.outcome,
    dated.children,
    dated.conception_cmc,
    dated.end_cmc,
    dated.gestation,
    CAST(floor((dated.conception_cmc - women.birth_cmc) / 12) AS INTEGER) AS age_at_conception,
    CASE
        WHEN unions.known > 0 THEN coalesce(dated.conception_cmc < women.first_union_cmc, TRUE)
    END AS premarital,
    dated.conception_cmc - women.first_union_cmc AS months_since_start,
    dated.end_cmc - dated.previous_end_cmc AS months_since_previous
FROM conceived_pregnancies AS dated
INNER JOIN women ON dated.woman_id = women.woman_id
CROSS JOIN unions
ORDER BY dated.woman_id, dated.pregnancy_order
