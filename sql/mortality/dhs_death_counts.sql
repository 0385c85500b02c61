-- Children and deaths at each age as DHS reports count them. For ages [a, b) and a window [L, U),
-- those born in [L - b, L - a) or [U - b, U - a) count half, and those between count whole. If U
-- is the month of interview, the later group's deaths count whole: half are still to come.
-- One row per subgroup, period, stage, age bin and series, which is 'children' or a fate of
-- the dead in child_fates. `unweighted` is in halves of a child.
-- Parameters: $staged_by, $since_cmc, and the `bins`.
WITH framed_children AS (
    SELECT
        children.*,
        windows.period,
        greatest(windows.first_cmc, children.interview_cmc - windows.farthest) AS opening_cmc,
        least(windows.last_cmc, children.interview_cmc - windows.nearest) + 1 AS closing_cmc
    FROM child_deaths AS children
    CROSS JOIN windows
    WHERE children.end_cmc >= $since_cmc - 60
),

entrants AS (
    SELECT
        children.subgroup,
        children.period,
        children.stage,
        children.weight,
        bins.bin_start,
        children.fate,
        CASE
            WHEN children.end_cmc >= children.closing_cmc - bins.bin_end
                THEN CASE WHEN children.closing_cmc = children.interview_cmc THEN 2 ELSE 1 END
            WHEN children.end_cmc < children.opening_cmc - bins.bin_start THEN 1
            ELSE 2
        END AS death_halves,
        CASE
            WHEN children.end_cmc >= children.closing_cmc - bins.bin_end THEN 1
            WHEN children.end_cmc < children.opening_cmc - bins.bin_start THEN 1
            ELSE 2
        END AS halves,
        children.death_age < bins.bin_end AS died
    FROM framed_children AS children
    CROSS JOIN bins
    WHERE
        children.opening_cmc < children.closing_cmc
        AND children.end_cmc >= children.opening_cmc - bins.bin_end
        AND children.end_cmc < children.closing_cmc - bins.bin_start
        AND coalesce(children.death_age, bins.bin_start) >= bins.bin_start
)

SELECT
    subgroup,
    period,
    stage,
    'children' AS series,
    bin_start,
    sum(weight * halves) / 2 AS amount,
    CAST(sum(halves) AS BIGINT) AS unweighted
FROM entrants
GROUP BY subgroup, period, stage, bin_start
UNION ALL
SELECT
    subgroup,
    period,
    stage,
    fate AS series,
    bin_start,
    sum(weight * death_halves) / 2 AS amount,
    CAST(sum(death_halves) AS BIGINT) AS unweighted
FROM entrants
WHERE died
GROUP BY subgroup, period, stage, fate, bin_start
