-- Signs that pregnancies are missing, repeated or misread. Commands and macros both run this.
-- One row. Each column is null, or a message: its level, its fact and its advice. DuckDB only.
-- Parameters: $needs, $telling_sample, $fewest_cases, $repetition, and the audit's `counts`.
SELECT
    CASE
        WHEN list_contains($needs, 'no births') THEN NULL
        WHEN pregnancy_rows = losses THEN [
            'warning', 'The data hold no live births.', 'Check that the birth histories were read.'
        ]
    END AS no_births,
    CASE
        WHEN list_contains($needs, 'no births') THEN NULL
        -- To mark only the losses is sound.
        WHEN pregnancy_rows > outcome AND outcome > losses THEN [
            'warning',
            format(
                'Pregnancies with no outcome, in data where others have one: {:,}. They count as '
                || 'live births, so if they are losses the rates are too high.',
                pregnancy_rows - outcome
            ),
            'Fill them in.'
        ]
    END AS no_outcome,
    CASE
        WHEN list_contains($needs, 'no births') THEN NULL
        WHEN late > 0 AND NOT list_contains($needs, 'whole history') THEN [
            'warning',
            format(
                'The data have pregnancies that end after the interview: {:,} (see woman {}). '
                || 'They are not counted.',
                late, late_example
            ),
            ''
        ]
    END AS after_interview,
    CASE
        -- Slips of the pen are fewer.
        WHEN late >= greatest(20, 0.05 * pregnancy_rows) THEN [
            'warning',
            format(
                '{:,} of {:,} pregnancies end after the interview, so the dates are probably not '
                || 'all in the Gregorian calendar, and no rate can be trusted.',
                late, pregnancy_rows
            ),
            'Are some dates only years, or in another calendar such as the Ethiopian or Nepali? '
            || 'Give those columns a `format` or a `calendar` in a --mapping, and check the column '
            || 'for the interview.'
        ]
    END AS other_calendar,
    CASE
        WHEN list_contains($needs, 'no births') THEN NULL
        -- Women of 30 and over must have had births long ago.
        WHEN
            other_calendar IS NULL AND 2 * least(recent_births, older_women) >= $fewest_cases
            AND earlier_births < 0.02 * recent_births
            THEN [
                'warning',
                'Hardly any birth is more than seven years old, so the birth history seems to '
                || 'cover only the last five years or so, as in a malaria survey. Parities, and '
                || 'the rates of earlier periods, are too low.',
                'Give the full birth history, or keep to rates of the last five years.'
            ]
    END AS cut_short,
    CASE
        WHEN
            interviews >= $telling_sample AND never_pregnant = 0
            AND NOT list_contains($needs, 'mothers only')
            THEN [
                'warning',
                format(
                    'All {:,} women have had a pregnancy. If childless women were left out, the '
                    || 'rates are too high.',
                    interviews
                ),
                'Give every woman who was interviewed.'
            ]
    END AS mothers_only,
    CASE
        WHEN list_contains($needs, 'no births') THEN NULL
        -- A births' file that is appended to itself reads as a survey of twins. Where twins are
        -- common, 2% of births follow another in one delivery. The test is one-sided, at 1%.
        WHEN
            recent_births >= $fewest_cases
            AND 100 * recent_births >= $repetition * recent_deliveries
            AND 0.98 * recent_births - recent_deliveries > 2.326 * sqrt(0.02 * 0.98 * recent_births)
            THEN [
                'warning',
                format(
                    'The data have {:,} recent births in {:,} deliveries, more than twins can '
                    || 'explain. If births were entered twice, the rates are too high.',
                    recent_births, recent_deliveries
                ),
                'Remove the copies.'
            ]
    END AS repeated_births
FROM counts
