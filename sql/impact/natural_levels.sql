-- The fertility of former users, as a multiple of natural fertility at their ages.
-- A life table gives p(d), the chance of conceiving in month d of the wait. A birth takes k = 9 +
-- amenorrhea months out of the risk of conceiving, so a woman whose monthly chance is f has
-- f / (1 + k f) births a month. For any mixture of women the mean of that is the sum of
-- p(d) (k / (k + 1))^d, divided by k.
-- One row per subgroup that has stops or recent births.
-- Parameters: $amenorrhea, $usual_amenorrhea.
WITH hazards AS (
    SELECT
        subgroup,
        wait_months,
        sum(weight) AS stops,
        sum(weight * natural_rate) AS natural_births,
        count(CASE WHEN conceived THEN 1 END) AS conceptions,
        sum(CASE WHEN conceived THEN weight ELSE 0 END)
        / nullif(sum(sum(weight)) OVER (PARTITION BY subgroup ORDER BY wait_months DESC), 0)
            AS hazard
    FROM former_user_waits
    GROUP BY subgroup, wait_months
),

-- Mean amenorrhea is the sum of the shares still amenorrheic, over the months since a birth. The
-- first span holds a month and a half, and the others two.
stacked AS (
    SELECT
        subgroup,
        wait_months,
        stops,
        natural_births,
        conceptions,
        hazard * exp(coalesce(sum(ln(CASE WHEN hazard < 1 THEN 1 - hazard ELSE 1 END)) OVER (
            PARTITION BY subgroup ORDER BY wait_months
            ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ), 0)) AS chance,
        CAST(NULL AS DOUBLE) AS amenorrheic_months
    FROM hazards
    UNION ALL
    SELECT
        subgroup,
        0 AS wait_months,
        0 AS stops,
        0 AS natural_births,
        0 AS conceptions,
        0 AS chance,
        percent_still * CASE WHEN months_start = 0 THEN 1.5 ELSE 2 END / 100 AS amenorrheic_months
    FROM postpartum_cells
    WHERE status = 'amenorrheic'
),

timed AS (
    SELECT
        *,
        9 + coalesce(
            $amenorrhea, sum(amenorrheic_months) OVER (PARTITION BY subgroup), $usual_amenorrhea
        ) AS k
    FROM stacked
)

SELECT
    subgroup,
    max(k) - 9 AS amenorrhea,
    12 * sum(chance * power(k / nullif(k + 1, 0), wait_months) / nullif(k, 0))
    * sum(stops) / nullif(sum(natural_births), 0) AS natural_level,
    CAST(sum(conceptions) AS BIGINT) AS conceptions
FROM timed
GROUP BY subgroup
