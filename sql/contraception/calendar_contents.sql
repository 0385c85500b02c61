-- What the calendars hold: in a pool, one survey can lack the methods or the reasons of the others.
-- One row per subgroup that has calendars. `endings` are runs of use that end before the interview.
-- Parameters: none.
SELECT
    respondents.subgroup,
    count(CASE WHEN runs.in_use THEN 1 END) AS uses,
    count(CASE WHEN runs.in_use AND runs.end_cmc < runs.interview_cmc THEN 1 END) AS endings,
    count(CASE WHEN runs.end_reason NOT IN ('ongoing', 'lost') THEN 1 END) AS reasons
FROM dated_runs AS runs
INNER JOIN respondents ON runs.woman_id = respondents.woman_id
GROUP BY respondents.subgroup
