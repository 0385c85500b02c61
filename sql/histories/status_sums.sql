-- Weighted counts of `woman_statuses` by age at the interview. The single women that all-women
-- factors stand for are in `single`; they are taken never to have been pregnant.
-- One row per subgroup, age group and parity.
-- Parameters: the `bins`.
SELECT
    statuses.subgroup,
    clock_months.bin_start,
    statuses.parity,
    count(*) AS headcount,
    sum(statuses.weight) AS interviewed,
    sum(statuses.weight * (statuses.all_women_factor - 1)) AS single,
    sum(statuses.weight * statuses.pregnant) AS pregnant,
    sum(statuses.weight * statuses.pregnant_3_months) AS pregnant_3_months,
    sum(statuses.weight * statuses.had_loss) AS had_loss,
    sum(statuses.weight * statuses.lost_child) AS lost_child,
    sum(statuses.weight * statuses.premarital_pregnancy) AS premarital_pregnancy
FROM woman_statuses AS statuses
INNER JOIN clock_months ON statuses.age_months = clock_months.clock_month
WHERE statuses.age_months >= clock_months.bin_start
GROUP BY statuses.subgroup, clock_months.bin_start, statuses.parity
