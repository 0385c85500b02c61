-- Births of the last 36 months, and the percent whose mother is still amenorrheic, abstaining or
-- either (insusceptible). Twins count once. Mothers whose status is not known are left out.
-- One row per subgroup, status and two-month span since the birth.
-- Parameters: none.
SELECT
    subgroup,
    status,
    2 * span AS months_start,
    2 * span + 2 AS months_end,
    sum(weight) AS births,
    100 * sum(CASE WHEN still THEN weight ELSE 0 END) / nullif(sum(weight), 0) AS percent_still,
    count(*) AS unweighted_births
FROM postpartum_statuses
WHERE still IS NOT NULL
GROUP BY subgroup, status, span
