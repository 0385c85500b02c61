-- Each woman's need for family planning: as her survey records it or, if it does not or with
-- $derive, by the revised definition of Bradley and others (2012). It is null if she was not asked.
-- One row per woman.
-- Parameters: $derive.
SELECT
    woman_id,
    CASE WHEN $derive THEN derived_need_status ELSE need_status END AS need_status
FROM need_statuses
