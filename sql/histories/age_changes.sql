-- The women's exposure and the `happenings` (events, as in cell_changes), through the engine.
-- If $merge_spells, identical events are summed before they meet the windows. The engine counts
-- each row of events as one, so they go in as spells of one month, which carry a headcount.
-- One row per change, as in cell_changes.
-- Parameters: $merge_spells, and the `bins`.
WITH spells AS (
    SELECT * FROM woman_spells
    UNION ALL
    SELECT
        subgroup,
        stage,
        series,
        interview_cmc,
        origin_cmc,
        event_cmc AS first_cmc,
        event_cmc AS last_cmc,
        sum(weight) AS weight,
        count(*) AS headcount
    FROM happenings
    WHERE $merge_spells = TRUE
    GROUP BY subgroup, stage, series, interview_cmc, origin_cmc, event_cmc
),

events AS (
    SELECT * FROM happenings
    WHERE $merge_spells = FALSE
)

SELECT * FROM cell_changes(spells := spells, events := events)
