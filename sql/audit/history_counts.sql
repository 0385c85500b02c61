-- What shows a file of mothers only, births entered twice, or a history cut short. Unweighted.
-- One row. Recent births are those since ten years before the first interview, which needs no join.
-- Earlier births are those over seven years before it.
-- Parameters: none.
WITH fieldwork AS (
    SELECT min(interview_cmc) AS first_cmc
    FROM women
    WHERE interview_cmc BETWEEN 1 AND 2400
),

deliveries AS (
    SELECT count(*) AS births
    FROM live_births
    CROSS JOIN fieldwork
    WHERE live_births.end_cmc > fieldwork.first_cmc - 120
    GROUP BY live_births.woman_id, live_births.end_cmc
),

recent AS (
    SELECT
        count(*) AS recent_deliveries,
        CAST(coalesce(sum(births), 0) AS BIGINT) AS recent_births
    FROM deliveries
),

earlier AS (
    SELECT count(*) AS earlier_births
    FROM live_births
    CROSS JOIN fieldwork
    WHERE live_births.end_cmc < fieldwork.first_cmc - 84
),

-- DuckDB can spill this list to disk, which it fails to do for a NOT EXISTS over the pregnancies.
mothers AS (
    SELECT DISTINCT woman_id FROM pregnancies
),

childless AS (
    SELECT count(*) AS never_pregnant
    FROM women
    LEFT JOIN mothers ON women.woman_id = mothers.woman_id
    WHERE mothers.woman_id IS NULL
)

SELECT
    recent.recent_births,
    recent.recent_deliveries,
    earlier.earlier_births,
    childless.never_pregnant
FROM recent
CROSS JOIN earlier
CROSS JOIN childless
