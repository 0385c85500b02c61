-- Every error and oddity in the rows, as `fertsql check --full` lists them.
-- One row per case: the woman, the pregnancy's date, the age or interval that is odd in months,
-- and the id of the woman whose history she repeats.
-- Parameters: $check_family.
SELECT
    problem,
    'error' AS severity,
    woman_id,
    CAST(NULL AS INT) AS end_cmc,
    CAST(NULL AS INT) AS months,
    CAST(NULL AS TEXT) AS same_as
FROM woman_errors
WHERE $check_family IN ('all', 'errors')
UNION ALL
SELECT
    problem,
    'error' AS severity,
    woman_id,
    end_cmc,
    CAST(NULL AS INT) AS months,
    CAST(NULL AS TEXT) AS same_as
FROM pregnancy_errors
WHERE $check_family IN ('all', 'errors') AND problem IS NOT NULL
UNION ALL
SELECT
    problem,
    'oddity' AS severity,
    woman_id,
    CAST(NULL AS INT) AS end_cmc,
    CAST(NULL AS INT) AS months,
    CAST(NULL AS TEXT) AS same_as
FROM odd_women
WHERE $check_family IN ('all', 'women')
UNION ALL
SELECT
    problem,
    'oddity' AS severity,
    woman_id,
    end_cmc,
    months,
    CAST(NULL AS TEXT) AS same_as
FROM odd_events
WHERE $check_family IN ('all', 'events')
UNION ALL
SELECT
    problem,
    'oddity' AS severity,
    woman_id,
    end_cmc,
    months,
    CAST(NULL AS TEXT) AS same_as
FROM odd_intervals
WHERE $check_family IN ('all', 'intervals')
UNION ALL
SELECT
    problem,
    'oddity' AS severity,
    woman_id,
    CAST(NULL AS INT) AS end_cmc,
    CAST(NULL AS INT) AS months,
    CAST(same_as AS TEXT) AS same_as
FROM same_histories
WHERE $check_family IN ('all', 'histories')
UNION ALL
SELECT
    problem,
    'oddity' AS severity,
    woman_id,
    end_cmc,
    months,
    CAST(NULL AS TEXT) AS same_as
FROM odd_calendars
WHERE $check_family = 'calendar'
