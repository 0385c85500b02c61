-- Births and exposure by years of union: of sterilized women before their operation, and of others.
-- The last $gap months up to the operation are left out, with any birth that prompted it, and the
-- $look_back months before them count. The others are the women not sterilized by the interview.
-- One row per change, as in cell_changes. The stage is 100 x her five-year birth cohort, plus her
-- three-year class of age at union; with the years of union it fixes both her age and the date.
-- Parameters: $gap, $look_back, $operations, $denominator, $since_cmc, and the `bins`.
WITH followed AS (
    SELECT
        woman_id,
        subgroup,
        interview_cmc,
        origin_cmc,
        weight,
        operation_cmc IS NOT NULL AS sterilized,
        CAST(
            100 * floor((birth_cmc - 1) / 60) + least(floor((origin_cmc - birth_cmc) / 36), 10)
            AS INTEGER
        ) AS stage,
        greatest(first_cmc, coalesce(operation_cmc - $gap - $look_back + 1, 0)) AS first_cmc,
        least(last_cmc, coalesce(operation_cmc - $gap, last_cmc)) AS last_cmc
    FROM union_clock(cohort := sterilization_cohort)
),

spells AS (
    SELECT
        subgroup,
        stage,
        CASE WHEN sterilized THEN 'exposure' ELSE 'other_exposure' END AS series,
        interview_cmc,
        origin_cmc,
        first_cmc,
        last_cmc,
        weight,
        1 AS headcount
    FROM followed
),

events AS (
    SELECT
        followed.subgroup,
        followed.stage,
        CASE WHEN followed.sterilized THEN 'births' ELSE 'other_births' END AS series,
        followed.interview_cmc,
        followed.origin_cmc,
        births.end_cmc AS event_cmc,
        followed.weight
    FROM followed
    INNER JOIN live_births AS births ON followed.woman_id = births.woman_id
    WHERE
        births.end_cmc >= $since_cmc
        AND births.end_cmc BETWEEN followed.first_cmc AND followed.last_cmc
)

SELECT * FROM cell_changes(spells := spells, events := events)
