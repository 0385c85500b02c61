-- The weighted sums of products that a regression of sterilized status needs. Term 0 is the
-- constant and term 1 the status; $terms has the others, one for each covariate of each woman, so
-- the cost does not depend on how many levels a covariate has.
-- One row per subgroup and pair of terms a <= b, as the series 'products' at stage 1000 a + b.
-- Women who lack a covariate are in 'incomplete' instead, and in 'missing' at its slot.
-- Parameters: $terms, $operations, $denominator.
WITH terms AS (
    SELECT
        status.woman_id,
        status.subgroup,
        status.weight,
        given.slot,
        given.term,
        CASE WHEN given.term = 1 AND NOT status.sterilized THEN 0 ELSE given.amount END AS amount
    FROM sterilization_status AS status
    INNER JOIN $terms AS given ON status.woman_id = given.woman_id  -- noqa: PRS
),

incomplete AS (
    SELECT DISTINCT
        woman_id,
        subgroup,
        weight
    FROM terms
    WHERE amount IS NULL
),

factors AS (
    SELECT terms.*
    FROM terms
    LEFT JOIN incomplete ON terms.woman_id = incomplete.woman_id
    WHERE incomplete.woman_id IS NULL AND terms.amount <> 0
)

SELECT
    a.subgroup,
    'products' AS series,
    1000 * a.term + b.term AS stage,
    sum(a.weight * a.amount * b.amount) AS amount,
    count(*) AS unweighted
FROM factors AS a
INNER JOIN factors AS b ON a.woman_id = b.woman_id
WHERE a.term <= b.term
GROUP BY a.subgroup, a.term, b.term
UNION ALL
SELECT
    subgroup,
    'missing' AS series,
    slot AS stage,
    sum(weight) AS amount,
    count(*) AS unweighted
FROM terms
WHERE amount IS NULL
GROUP BY subgroup, slot
UNION ALL
SELECT
    subgroup,
    'incomplete' AS series,
    0 AS stage,
    sum(weight) AS amount,
    count(*) AS unweighted
FROM incomplete
GROUP BY subgroup
