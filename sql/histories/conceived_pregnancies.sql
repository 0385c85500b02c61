-- Each pregnancy with its month of conception: its end less its gestation, but never before the
-- end of the one before. An unknown gestation is 9 months for a live birth, 8 for a stillbirth,
-- 3 for a miscarriage, 2 for an abortion and 5 so far for a current pregnancy.
-- One row per pregnancy; a current one has the outcome 'current' and no end.
-- Parameters: none.
WITH reported AS (
    SELECT
        woman_id,
        end_cmc,
        outcome,
        children,
        gestation_months,
        end_cmc AS last_cmc,
        2 * end_cmc AS place
    FROM ended_pregnancies
    UNION ALL
    SELECT
        woman_id,
        CAST(NULL AS INTEGER) AS end_cmc,
        'current' AS outcome,
        0 AS children,
        CASE WHEN months_pregnant BETWEEN 0 AND 12 THEN months_pregnant END AS gestation_months,
        interview_cmc AS last_cmc,
        2 * interview_cmc + 1 AS place
    FROM women
    WHERE pregnant
),

ordered AS (
    SELECT
        *,
        last_cmc - coalesce(
            gestation_months,
            CASE outcome
                WHEN 'live_birth' THEN 9
                WHEN 'stillbirth' THEN 8
                WHEN 'miscarriage' THEN 3
                WHEN 'abortion' THEN 2
                ELSE 5
            END
        ) AS implied_cmc,
        row_number() OVER (PARTITION BY woman_id ORDER BY place) AS pregnancy_order,
        lag(end_cmc) OVER (PARTITION BY woman_id ORDER BY place) AS previous_end_cmc
    FROM reported
)

SELECT
    woman_id,
    pregnancy_order,
    outcome,
    children,
    greatest(implied_cmc, coalesce(previous_end_cmc, implied_cmc)) AS conception_cmc,
    end_cmc,
    last_cmc,
    previous_end_cmc,
    CASE
        WHEN implied_cmc < previous_end_cmc THEN 'shortened'
        WHEN gestation_months IS NULL THEN 'assumed'
        ELSE 'reported'
    END AS gestation
FROM ordered
