-- Deaths and months lived, up to the interview, of the children born within the windows.
-- The windows are numbered, and the number rides through the engine in the thousands of `stage`.
-- One row per change, as in death_changes.
-- Parameters: $staged_by, and the `bins`.
WITH born AS (
    SELECT
        lives.subgroup,
        1000 * windows.period + lives.stage AS stage,
        lives.series,
        lives.fate,
        lives.interview_cmc,
        lives.origin_cmc,
        lives.first_cmc,
        lives.last_cmc,
        lives.event_cmc,
        lives.weight,
        lives.headcount
    FROM child_lives AS lives
    CROSS JOIN windows
    WHERE
        lives.origin_cmc BETWEEN windows.first_cmc AND windows.last_cmc
        AND lives.interview_cmc - lives.origin_cmc BETWEEN windows.nearest AND windows.farthest
),

all_time AS (
    SELECT
        0 AS period,
        -100000 AS first_cmc,
        100000 AS last_cmc,
        1 AS nearest,
        100000 AS farthest
)

SELECT
    subgroup,
    CAST(floor(stage / 1000) AS INTEGER) AS period,
    stage % 1000 AS stage,
    series,
    bin_start,
    amount,
    carry,
    unweighted,
    unweighted_carry
FROM death_changes(lives := born, windows := all_time)
