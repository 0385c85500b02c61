-- Women by age and parity at the interview, and how many of them are pregnant, ever had a loss,
-- ever lost a child or conceived before a first union. What the data do not record is null.
-- One row per subgroup, age group and parity; `single` adds the women that factors stand for.
-- Parameters: $ages.
WITH asked AS (
    SELECT
        count(pregnant) AS pregnancy,
        count(months_pregnant) AS duration,
        count(first_union_cmc) AS unions
    FROM every_woman
),

told AS (
    SELECT
        count(CASE WHEN outcome <> 'live_birth' THEN 1 END) AS losses,
        count(alive) AS fates
    FROM pregnancies
)

SELECT
    sums.subgroup,
    CAST(floor(sums.bin_start / 12) AS INTEGER) AS age_start,
    sums.parity,
    sums.interviewed,
    sums.single,
    CASE WHEN asked.pregnancy > 0 THEN sums.pregnant END AS pregnant,
    CASE WHEN asked.duration > 0 THEN sums.pregnant_3_months END AS pregnant_3_months,
    CASE WHEN told.losses > 0 THEN sums.had_loss END AS had_loss,
    CASE WHEN told.fates > 0 THEN sums.lost_child END AS lost_child,
    CASE WHEN asked.unions > 0 THEN sums.premarital_pregnancy END AS premarital_pregnancy,
    sums.headcount AS unweighted_women
FROM status_sums(bins := year_bins(edges := $ages)) AS sums
CROSS JOIN asked
CROSS JOIN told
