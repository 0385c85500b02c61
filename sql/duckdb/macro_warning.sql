-- What the command line would warn of, for a macro's `warning` column; null if nothing.
-- One row. DuckDB only.
-- Parameters: $factors (whether all-women factors enter), $operations_matter, $unions_matter,
-- $first_unions_matter, $period, $years_before, $women, $doubts (the warnings that came with a
-- database's own tables).
WITH known AS (
    SELECT
        macro_counts.*,
        CASE WHEN $women = 'women' THEN $doubts ELSE '' END AS earlier,
        (
            SELECT string_agg(listed.doubt, ' ')
            FROM unnest(found.doubts) AS listed (doubt)
            WHERE NOT ($women = 'women' AND contains($doubts, listed.doubt))
        ) AS fresh
    FROM macro_counts
    CROSS JOIN data_doubts(women := plain_women) AS found  -- noqa: RF02
)

SELECT
    nullif(concat_ws(
        ' ',
        nullif(earlier, ''),
        fresh,
        CASE
            WHEN undecided > 0 THEN format(
                'Women for whom the condition is null neither meet it nor fail it, and are left '
                || 'out: {:,}.',
                undecided
            )
        END,
        CASE
            WHEN $first_unions_matter AND undated_unions > 0 THEN format(
                'Women in a union who have no first_union_cmc count as never married: {:,}.',
                undated_unions
            )
        END,
        CASE
            WHEN $unions_matter AND unplaced > 0
                THEN format('Women with no union status count as not in a union: {:,}.', unplaced)
        END,
        CASE
            WHEN $operations_matter AND undated_operations > 0 THEN format(
                'Women whose operation has no date are left out: {:,}.', undated_operations
            )
        END,
        CASE
            WHEN
                $factors AND inflated > 0 AND NOT factor_named
                AND (chosen < everyone OR NOT factor_fits)
                THEN
                    'This is an ever-married sample, and the all-women factor may not belong to '
                    || 'these women. Name their own with factor := COLUMN.'
        END,
        CASE
            WHEN contains(CAST($period AS TEXT), ',') OR CAST($years_before AS INTEGER[])[-2] > 0
                THEN
                    'Older ages are not observed in earlier periods, so the periods do not compare '
                    || 'like with like. The commands have --same-ages for this.'
        END
    ), '') AS warning
FROM known
