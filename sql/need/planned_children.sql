-- The births of planned_births, with all the traits of a child, which a current pregnancy lacks.
-- One row per child.
-- Parameters: none.
SELECT
    *,
    birth_planning AS planning,
    interview_cmc - end_cmc AS months_ago,
    FALSE AS unborn
FROM child_traits
