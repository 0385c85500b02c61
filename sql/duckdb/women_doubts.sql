-- Which women are missing, misplaced or left out. Commands and macros both run this.
-- One row, with messages as in history_doubts. DuckDB only.
-- Parameters: $needs, $reviewed, $telling_sample, and the audit's `counts`.
WITH worded AS (
    SELECT
        *,
        undated_operations + sterilization_cmc AS operations,
        format(
            'Women whose operation has no date are left out: {:,} of the {:,} who had one '
            || '({:.1f}%).',
            undated_operations, operations, 100.0 * undated_operations / greatest(operations, 1)
        ) AS left_out
    FROM counts
)

SELECT
    CASE
        WHEN
            interviews >= $telling_sample AND first_union_cmc + undated_unions = interviews
            AND inflated = 0 AND NOT $reviewed
            AND NOT list_has_any($needs, ['first_union_cmc', 'in_union', 'mothers only'])
            THEN [
                'warning',
                format(
                    'All {:,} women have married, so this seems to be a sample of ever-married '
                    || 'women with no all-women factors. Rates by age describe those women only, '
                    || 'and are too high for all women.',
                    interviews
                ),
                'Give every woman who was interviewed, or add the column all_women_factor (in DHS, '
                || 'awfactt).'
            ]
    END AS all_married,
    CASE
        WHEN undated_unions > 0 AND list_contains($needs, 'first_union_cmc') THEN [
            'warning',
            format(
                'Women in a union who have no first_union_cmc count as never married: {:,}.',
                undated_unions
            ),
            ''
        ]
    END AS no_union_date,
    CASE
        WHEN in_union < interviews AND list_contains($needs, 'in_union') THEN [
            'warning',
            format(
                'Women with no union status count as not in a union: {:,}.', interviews - in_union
            ),
            ''
        ]
    END AS no_union_status,
    CASE
        WHEN undated_operations = 0 OR NOT list_contains($needs, 'dated operations') THEN NULL
        WHEN 100 * undated_operations < operations
            THEN ['note', left_out || ' They are too few to change the results much.', '']
        ELSE [
            'warning',
            left_out || ' So the proportions sterilized and the births averted are too low.',
            'Impute the dates, or compare with `fertsql averted --measure union_crude`, which '
            || 'needs none.'
        ]
    END AS no_operation_date
FROM worded
