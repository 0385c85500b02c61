-- Exposure by age, and births by whether fewer children than the ideal were living at conception.
-- One row per change, as in cell_changes. The series are 'exposure', and births that are 'wanted',
-- 'unwanted', 'doubtful' (wanted, unless a child with no age at death was still alive) and
-- 'non_numeric' (to a woman with no ideal number).
-- Parameters: $non_numeric, $convention, and the `bins`.
WITH cohort AS (
    SELECT * FROM respondents
    WHERE ideal_children IS NOT NULL OR $non_numeric <> 'excluded'
),

aged AS (
    SELECT * FROM age_clock(cohort := cohort)
),

events AS (
    SELECT
        mothers.subgroup,
        mothers.stage,
        CASE
            WHEN mothers.ideal_children IS NULL THEN 'non_numeric'
            WHEN births.living_children >= mothers.ideal_children THEN 'unwanted'
            WHEN births.living_children + births.undated_deaths >= mothers.ideal_children
                THEN 'doubtful'
            ELSE 'wanted'
        END AS series,
        mothers.interview_cmc,
        mothers.origin_cmc,
        births.end_cmc AS event_cmc,
        mothers.weight
    FROM aged AS mothers
    INNER JOIN conceptions AS births ON mothers.woman_id = births.woman_id
    WHERE births.end_cmc BETWEEN mothers.first_cmc AND mothers.last_cmc
)

SELECT * FROM cell_changes(spells := exposure_spells(followed := aged), events := events)
