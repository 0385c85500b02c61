-- Births and exposure in each sampling unit, whose number takes the place of the stage.
-- One row per change, as in birth_changes.
-- Parameters: $clock (one with no stages), and the `bins`.
WITH unit_spans AS (
    SELECT
        spans.woman_id,
        spans.subgroup,
        woman_units.unit_number AS stage,
        spans.interview_cmc,
        spans.origin_cmc,
        spans.first_cmc,
        spans.last_cmc,
        spans.weight,
        spans.exposure_factor
    FROM spans(cohort := respondents) AS spans  -- noqa: RF02
    INNER JOIN woman_units ON spans.woman_id = woman_units.woman_id
)

SELECT * FROM birth_changes(spans := unit_spans, merge_spells := FALSE)
