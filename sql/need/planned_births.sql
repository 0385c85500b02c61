-- Live births and current pregnancies, by whether each was wanted. As in DHS reports, twins share
-- the first one's birth order, and a pregnancy counts as a birth that is due at nine months.
-- One row per child or pregnancy; months_ago is 0 for a pregnancy.
-- Parameters: none.
WITH births AS (
    SELECT
        births.woman_id,
        births.birth_planning AS planning,
        births.end_cmc,
        births.recorded_order,
        women.weight,
        women.birth_cmc,
        women.interview_cmc - births.end_cmc AS months_ago,
        FALSE AS unborn
    FROM pregnancies AS births
    INNER JOIN women ON births.woman_id = women.woman_id
    WHERE coalesce(births.outcome, 'live_birth') = 'live_birth'
    UNION ALL
    SELECT
        woman_id,
        pregnancy_planning AS planning,
        interview_cmc + 9 - least(coalesce(months_pregnant, 9), 9) AS end_cmc,
        CAST(NULL AS INTEGER) AS recorded_order,
        weight,
        birth_cmc,
        0 AS months_ago,
        TRUE AS unborn
    FROM women
    WHERE pregnant
)

SELECT
    woman_id,
    weight,
    planning,
    months_ago,
    unborn,
    CAST(coalesce(
        min(recorded_order) OVER (PARTITION BY woman_id, unborn, end_cmc),
        CASE WHEN unborn THEN max(recorded_order) OVER (PARTITION BY woman_id) + 1 END,
        rank() OVER (PARTITION BY woman_id ORDER BY unborn, end_cmc)
    ) AS INTEGER) AS birth_order,
    CAST(floor((end_cmc - birth_cmc) / 12) AS INTEGER) AS mother_age
FROM births
