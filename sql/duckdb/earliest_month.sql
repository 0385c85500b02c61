-- The earliest month that any woman can be observed in, so that older births need not be read.
-- One row. DuckDB only.
-- Parameters: none.
WITH fieldwork AS (
    SELECT min(interview_cmc) AS first_interview FROM plain_women
)

SELECT min(greatest(windows.first_cmc, fieldwork.first_interview - windows.farthest)) AS since_cmc
FROM windows
CROSS JOIN fieldwork
