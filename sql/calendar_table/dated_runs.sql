-- The calendar with each woman's dates, and with a last month for every run.
-- One row per run. in_use says that the state is a method.
-- Parameters: none.
SELECT
    calendar.woman_id,
    calendar.state,
    calendar.start_cmc,
    coalesce(calendar.end_cmc, women.interview_cmc) AS end_cmc,
    calendar.end_reason,
    calendar.began_cmc,
    calendar.start_unknown,
    calendar.switched,
    calendar.outcome,
    calendar.credited,
    calendar.active,
    women.birth_cmc,
    women.interview_cmc,
    women.first_union_cmc,
    calendar.state NOT IN ('none', 'pregnant', 'sterile', 'unknown') AS in_use
FROM calendar
INNER JOIN women ON calendar.woman_id = women.woman_id
