-- The dates of the last wanted birth and of the birth after it; null where there is none.
-- One row per woman who wants no more children.
-- Parameters: none.
SELECT
    preferences.woman_id,
    preferences.last_wanted_order,
    CASE WHEN preferences.last_wanted_order > 0 THEN births.end_cmc END AS last_wanted_cmc,
    CASE
        WHEN preferences.last_wanted_order > 0 THEN births.next_birth_cmc ELSE births.end_cmc
    END AS first_unwanted_cmc
FROM preferences
LEFT JOIN ordered_births AS births
    ON
        preferences.woman_id = births.woman_id
        AND births.birth_order = greatest(preferences.last_wanted_order, 1)
WHERE preferences.wants_no_more
