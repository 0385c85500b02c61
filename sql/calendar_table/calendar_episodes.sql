-- Episodes of use, with what the calendar leaves unsaid worked out from the runs beside them.
-- One row per run of a method. Where an episode has several, only the last can have ended.
-- began_cmc is the true start, and null if that is unknown. A calendar that records non-use
-- opens with an episode of unknown start; a list of episodes alone gives true starts.
-- Parameters: none.
WITH uses AS (
    SELECT
        *,
        -- A null month finds no neighbour, so only the runs that need one pay for the search.
        CASE
            WHEN coalesce(start_unknown, TRUE) OR began_cmc < start_cmc THEN start_cmc - 1
        END AS prior_cmc,
        CASE
            WHEN
                coalesce(end_reason, 'other') NOT IN ('ongoing', 'lost') AND end_cmc < interview_cmc
                AND (switched IS NULL OR end_reason IS NULL)
                THEN end_cmc + 1
        END AS next_cmc,
        CASE WHEN end_reason = 'more_effective' THEN end_cmc + 2 END AS second_cmc
    FROM dated_runs
    WHERE in_use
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

non_use AS (
    SELECT count(*) > 0 AS recorded
    FROM calendar
    WHERE state = 'none'
),

placed_uses AS (
    SELECT
        uses.woman_id,
        uses.state AS method,
        uses.start_cmc,
        uses.end_cmc,
        uses.interview_cmc,
        uses.end_reason,
        CASE
            WHEN uses.began_cmc IS NOT NULL THEN uses.began_cmc
            WHEN NOT uses.start_unknown THEN uses.start_cmc
            WHEN uses.start_unknown OR earlier.state = 'unknown' THEN NULL
            WHEN earlier.state IS NOT NULL OR NOT non_use.recorded THEN uses.start_cmc
        END AS began_cmc,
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
        END AS switched,
        NOT coalesce(
            earlier.state = uses.state AND earlier.end_reason = 'ongoing', FALSE
        ) AS is_first
    FROM uses
    CROSS JOIN non_use
    LEFT JOIN calendar AS earlier
        ON uses.woman_id = earlier.woman_id AND uses.prior_cmc = earlier.end_cmc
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
