-- Deliveries of the last 36 months, by whether the mother is still amenorrheic, abstaining or
-- either (insusceptible). Twins are one delivery, and only a woman's latest can be the cause.
-- One row per delivery and status; still is null if her status is not known.
-- Span 0 is the month of interview and the one before, span 1 the two before those, and so on.
-- Parameters: $since_cmc.
WITH deliveries AS (
    SELECT DISTINCT
        women.woman_id,
        women.subgroup,
        women.amenorrheic,
        women.abstaining,
        coalesce(women.weight, 1) AS weight,
        women.interview_cmc - births.end_cmc AS months_ago
    FROM women
    INNER JOIN live_births AS births ON women.woman_id = births.woman_id
    WHERE
        births.end_cmc >= $since_cmc
        AND women.interview_cmc - births.end_cmc BETWEEN 0 AND 35
        AND coalesce(women.weight, 1) > 0
),

ranked_deliveries AS (
    SELECT
        *,
        months_ago = min(months_ago) OVER (PARTITION BY woman_id) AS latest
    FROM deliveries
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
    FROM ranked_deliveries AS delivered
    CROSS JOIN (VALUES ('amenorrheic'), ('abstaining'), ('insusceptible')) AS listed (status)
)

SELECT
    subgroup,
    weight,
    status,
    span,
    CASE WHEN answer IS NOT NULL THEN answer AND latest END AS still
FROM asked
