-- The women by their age at the interview: the standard for age-adjusted rates.
-- One row per subgroup, period and bin; the one series is 'women'.
-- Parameters: the `bins`.
WITH aged_women AS (
    SELECT
        subgroup,
        interview_cmc - birth_cmc AS age_months,
        weight * all_women_factor AS weight
    FROM respondents
)

SELECT
    aged_women.subgroup,
    windows.period,
    'women' AS series,
    bins.bin_start,
    sum(aged_women.weight) AS amount,
    count(*) AS unweighted
FROM aged_women
INNER JOIN clock_months AS bins ON aged_women.age_months = bins.clock_month
CROSS JOIN windows
WHERE aged_women.age_months >= bins.bin_start
GROUP BY aged_women.subgroup, windows.period, bins.bin_start
