-- Deliveries of the last 36 months, by whether the mother is still amenorrheic, abstaining or
-- either (insusceptible). Twins are one delivery. The status belongs to her last pregnancy, as in
-- DHS-8, so a birth that another birth or a loss followed does not have it.
-- One row per delivery and status; still is null if her status is not known.
-- Span 0 is the month of interview and the one before, span 1 the two before those, and so on.
-- Parameters: $since_cmc.
WITH last_endings AS (
    SELECT
        women.woman_id,
        women.amenorrheic,
        women.abstaining,
        max(pregnancies.end_cmc) AS end_cmc
    FROM women
    INNER JOIN pregnancies ON women.woman_id = pregnancies.woman_id
    WHERE pregnancies.end_cmc BETWEEN $since_cmc AND women.interview_cmc
    GROUP BY women.woman_id, women.amenorrheic, women.abstaining
),

deliveries AS (
    SELECT DISTINCT
        born.woman_id,
        born.subgroup,
        born.weight,
        mothers.amenorrheic,
        mothers.abstaining,
        born.interview_cmc - born.end_cmc AS months_ago,
        born.end_cmc = mothers.end_cmc AS latest
    FROM keyed_children AS born
    INNER JOIN last_endings AS mothers ON born.woman_id = mothers.woman_id
    WHERE
        coalesce(born.outcome, 'live_birth') = 'live_birth'
        AND born.interview_cmc - born.end_cmc BETWEEN 0 AND 35
),

asked AS (
    SELECT
        delivered.subgroup,
        delivered.weight,
        delivered.latest,
        listed.status,
        CAST(floor(delivered.months_ago / 2) AS INTEGER) AS span,
        CASE
            WHEN listed.status = 'amenorrheic' THEN delivered.amenorrheic
            WHEN listed.status = 'abstaining' THEN delivered.abstaining
            -- To keep a lone yes while dropping a lone no would overstate the share.
            WHEN delivered.amenorrheic IS NOT NULL AND delivered.abstaining IS NOT NULL
                THEN delivered.amenorrheic OR delivered.abstaining
        END AS answer
    FROM deliveries AS delivered
    CROSS JOIN (VALUES ('amenorrheic'), ('abstaining'), ('insusceptible')) AS listed (status)
)

SELECT
    subgroup,
    weight,
    status,
    span,
    CASE WHEN answer IS NOT NULL THEN answer AND latest END AS still
FROM asked
