-- The runs of a method, each with the start of its episode, worked out from the run before it.
-- One row per run of a method. began_cmc is the true start, and null if that is unknown. A calendar
-- that records non-use opens with an episode of unknown start; a list of episodes alone gives true
-- starts.
-- Parameters: none.
WITH uses AS (
    SELECT
        *,
        -- A null month finds no neighbour, so only the runs that need one pay for the search.
        CASE
            WHEN coalesce(start_unknown, TRUE) OR began_cmc < start_cmc THEN start_cmc - 1
        END AS prior_cmc
    FROM dated_runs
    WHERE in_use
),

non_use AS (
    SELECT count(*) > 0 AS recorded
    FROM calendar
    WHERE state = 'none'
)

SELECT
    uses.woman_id,
    uses.state,
    uses.start_cmc,
    uses.end_cmc,
    uses.interview_cmc,
    uses.end_reason,
    uses.switched,
    CASE
        WHEN uses.began_cmc IS NOT NULL THEN uses.began_cmc
        WHEN NOT uses.start_unknown THEN uses.start_cmc
        WHEN uses.start_unknown OR earlier.state = 'unknown' THEN NULL
        WHEN earlier.state IS NOT NULL OR NOT non_use.recorded THEN uses.start_cmc
    END AS began_cmc,
    NOT coalesce(earlier.state = uses.state AND earlier.end_reason = 'ongoing', FALSE) AS is_first
FROM uses
CROSS JOIN non_use
LEFT JOIN calendar AS earlier
    ON uses.woman_id = earlier.woman_id AND uses.prior_cmc = earlier.end_cmc
