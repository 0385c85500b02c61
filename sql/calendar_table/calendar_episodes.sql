-- Episodes of use, with what the calendar leaves unsaid worked out from the runs beside them.
-- One row per run of a method. Where an episode has several, only the last can have ended.
-- began_cmc is the true start, as in begun_uses.
-- Parameters: none.
WITH uses AS (
    SELECT
        *,
        -- A null month finds no neighbour, so only the runs that need one pay for the search.
        CASE
            WHEN
                coalesce(end_reason, 'other') NOT IN ('ongoing', 'lost') AND end_cmc < interview_cmc
                AND (switched IS NULL OR end_reason IS NULL)
                THEN end_cmc + 1
        END AS next_cmc,
        CASE WHEN end_reason = 'more_effective' THEN end_cmc + 2 END AS second_cmc
    FROM begun_uses
),

-- Non-use and pregnancy are most of the runs, and tell nothing about a switch that a gap does not.
telling_runs AS (
    SELECT
        woman_id,
        start_cmc,
        state
    FROM calendar
    WHERE state <> 'none' AND (state NOT IN ('pregnant', 'sterile') OR end_cmc = start_cmc)
),

placed_uses AS (
    SELECT
        uses.woman_id,
        uses.state AS method,
        uses.start_cmc,
        uses.end_cmc,
        uses.interview_cmc,
        uses.end_reason,
        uses.began_cmc,
        uses.is_first,
        CASE
            WHEN uses.end_reason IS NOT NULL THEN uses.end_reason NOT IN ('ongoing', 'lost')
            ELSE uses.end_cmc < uses.interview_cmc AND coalesce(later.state, 'none') <> 'unknown'
        END AS ended,
        CASE
            WHEN uses.switched IS NOT NULL THEN uses.switched
            WHEN uses.end_reason = 'switch' THEN TRUE
            WHEN later.state IS NULL
                THEN coalesce(resumed.state NOT IN ('pregnant', 'sterile', 'unknown'), FALSE)
            ELSE later.state NOT IN ('pregnant', 'sterile', 'unknown', uses.state)
        END AS switched
    FROM uses
    LEFT JOIN telling_runs AS later
        ON uses.woman_id = later.woman_id AND uses.next_cmc = later.start_cmc
    LEFT JOIN telling_runs AS resumed
        ON uses.woman_id = resumed.woman_id AND uses.second_cmc = resumed.start_cmc
)

SELECT
    woman_id,
    method,
    start_cmc,
    end_cmc,
    began_cmc,
    ended,
    is_first,
    interview_cmc,
    CASE WHEN ended THEN coalesce(end_reason, 'other') END AS end_reason,
    ended AND switched AS switched
FROM placed_uses
