-- The months of use in the `windows`, and those of them that came before any union.
-- One row.
-- Parameters: none.
WITH uses AS (
    SELECT
        respondents.weight,
        coalesce(respondents.first_union_cmc, respondents.interview_cmc) AS union_cmc,
        greatest(
            calendar.start_cmc, windows.first_cmc, respondents.interview_cmc - windows.farthest
        ) AS first_cmc,
        least(
            coalesce(calendar.end_cmc, respondents.interview_cmc),
            windows.last_cmc,
            respondents.interview_cmc - windows.nearest
        ) AS last_cmc
    FROM calendar
    INNER JOIN respondents ON calendar.woman_id = respondents.woman_id
    CROSS JOIN windows
    WHERE calendar.state NOT IN ('none', 'pregnant', 'sterile', 'unknown')
)

SELECT
    coalesce(sum(weight * (last_cmc - first_cmc + 1)), 0) AS use_months,
    coalesce(sum(weight * greatest(least(last_cmc + 1, union_cmc) - first_cmc, 0)), 0)
        AS before_union
FROM uses
WHERE first_cmc <= last_cmc
