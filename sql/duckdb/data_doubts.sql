-- Signs that rows are missing, repeated or misread, as `Audit.doubts` gives them to the commands.
-- One row, with a list of sentences that is empty unless $audit is true. DuckDB only.
-- Parameters: $audit, $mothers_suffice (whether the result needs no childless women).
WITH counts AS (
    SELECT
        pregnancies_filled.*,
        history_counts.*,
        (SELECT count(*) FROM women) AS interviews,
        (
            SELECT count(*) FROM women
            WHERE women.interview_cmc - women.birth_cmc >= 360
        ) AS older_women,
        (
            SELECT coalesce(sum(error_counts.cases), 0) FROM error_counts
            WHERE error_counts.problem = 'after_interview'
        ) AS late
    FROM pregnancies_filled
    CROSS JOIN history_counts
)

SELECT CAST([] AS TEXT[]) AS doubts
WHERE $audit = FALSE
UNION ALL
SELECT
    [
        CASE WHEN pregnancy_rows = losses THEN 'The data hold no live births.' END,
        CASE
            WHEN pregnancy_rows > outcome AND outcome > losses THEN format(
                'Pregnancies with no outcome, while others say live_birth: {:,}. They count as '
                || 'live births, so if they are losses the rates are too high.',
                pregnancy_rows - outcome
            )
        END,
        CASE
            WHEN late > 0 THEN format(
                'The data have pregnancies that end after the interview: {:,}. They are not '
                || 'counted, except in derived covariates such as parity.',
                CAST(late AS BIGINT)
            )
        END,
        CASE
            WHEN late >= greatest(20, 0.05 * pregnancy_rows)
                THEN format(
                    '{:,} of {:,} pregnancies end after the interview, so the dates are probably '
                    || 'not all in the Gregorian calendar, and no rate can be trusted.',
                    CAST(late AS BIGINT), pregnancy_rows
                )
            WHEN least(recent_births, older_women) >= 50 AND earlier_births < 0.02 * recent_births
                THEN
                    'Hardly any birth is more than seven years old, so the birth history seems to '
                    || 'cover only the last five years or so, as in a malaria survey. Parities, '
                    || 'and the rates of earlier periods, are too low.'
        END,
        CASE
            WHEN interviews >= 200 AND never_pregnant = 0 AND NOT $mothers_suffice THEN format(
                'All {:,} women have had a pregnancy. If childless women were left out, the rates '
                || 'are too high.',
                interviews
            )
        END,
        CASE
            WHEN
                recent_births >= greatest(100, 1.05 * recent_deliveries)
                AND 0.98 * recent_births - recent_deliveries > 2.326 * sqrt(0.0196 * recent_births)
                THEN format(
                    'The data have {:,} recent births in {:,} deliveries, more than twins can '
                    || 'explain. If births were entered twice, the rates are too high.',
                    recent_births, recent_deliveries
                )
        END
    ] AS doubts
FROM counts
WHERE $audit = TRUE
