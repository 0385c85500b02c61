-- Acceptors by their age, and their living children, in the first month of an episode: Table 1 of
-- Nortman (1980). A child who died at an unknown age counts as dead by then.
-- One row per subgroup, period, method (stage), series and year of age (bin_start, in months).
-- The series are 'acceptors' and 'children'.
-- Parameters: none.
WITH acceptances AS (
    SELECT
        uses.woman_id,
        uses.state AS method,
        uses.began_cmc,
        count(
            CASE
                WHEN births.end_cmc > uses.began_cmc THEN NULL
                WHEN coalesce(births.alive, TRUE) THEN births.end_cmc
                WHEN births.end_cmc + births.age_at_death_months > uses.began_cmc THEN 1
            END
        ) AS children
    FROM begun_uses AS uses
    LEFT JOIN live_births AS births ON uses.woman_id = births.woman_id
    WHERE uses.began_cmc = uses.start_cmc
    GROUP BY uses.woman_id, uses.state, uses.began_cmc
),

aged AS (
    SELECT
        respondents.subgroup,
        spans.period,
        acceptances.method AS stage,
        12 * CAST(floor((acceptances.began_cmc - respondents.birth_cmc) / 12) AS INTEGER)
            AS bin_start,
        acceptances.children,
        respondents.weight
    FROM acceptances
    INNER JOIN respondents ON acceptances.woman_id = respondents.woman_id
    CROSS JOIN settled_windows AS spans
    WHERE
        acceptances.began_cmc BETWEEN spans.first_cmc AND spans.last_cmc
        AND respondents.interview_cmc - acceptances.began_cmc
        BETWEEN spans.nearest AND spans.farthest
)

SELECT
    aged.subgroup,
    aged.period,
    aged.stage,
    listed.series,
    aged.bin_start,
    sum(CASE listed.series WHEN 'acceptors' THEN 1 ELSE aged.children END * aged.weight) AS amount,
    count(*) AS unweighted
FROM aged
CROSS JOIN (VALUES ('acceptors'), ('children')) AS listed (series)
GROUP BY aged.subgroup, aged.period, aged.stage, listed.series, aged.bin_start
