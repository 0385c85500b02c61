-- The `windows`, moved back so that they end three months before the interview: a woman who
-- conceived after that may not know it yet. The last 60 months become months 3 to 62.
-- One row per window. A calendar period keeps its dates.
-- Parameters: none.
SELECT
    period,
    first_cmc,
    last_cmc,
    nearest + 2 AS nearest,
    farthest + 2 AS farthest
FROM windows
