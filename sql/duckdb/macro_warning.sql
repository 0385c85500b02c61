-- What the command line would warn of, for a macro's `warning` column; null if nothing.
-- One row. DuckDB only.
-- Parameters: $factors (whether all-women factors enter), $period, $years_before, $women, $doubts
-- (the warnings that came with a database's own tables), $surveywide, $with_losses.
WITH sampled AS (
    SELECT list_value(*COLUMNS(*)) AS doubts  -- noqa: PRS
    FROM women_doubts(counts := women_totals(women := every_woman))
),

known AS (
    SELECT
        macro_counts.*,
        audited.any_late,
        CASE WHEN $women = 'women' THEN $doubts ELSE '' END AS earlier,
        (
            SELECT string_agg(listed.doubt[2], ' ')
            FROM unnest(audited.doubts || sampled.doubts) AS listed (doubt)
            WHERE NOT ($women = 'women' AND contains($doubts, listed.doubt[2]))
        ) AS fresh
    FROM macro_counts
    CROSS JOIN sampled
    CROSS JOIN data_doubts(women := plain_women) AS audited  -- noqa: RF02
)

SELECT
    nullif(concat_ws(
        ' ',
        nullif(earlier, ''),
        fresh,
        (SELECT blank_answers.warning FROM blank_answers),
        CASE
            WHEN
                $with_losses AND NOT EXISTS (
                    SELECT 1 FROM pregnancies
                    WHERE pregnancies.outcome <> 'live_birth'
                )
                THEN
                    'The table of pregnancies holds no losses, so none is counted. The commands '
                    || 'losses and conceptions can take them from a calendar.'
        END,
        CASE
            WHEN $surveywide AND (SELECT count(DISTINCT pooled_women.survey) FROM pooled_women) > 1
                THEN
                    'This macro takes its defaults, and what was asked, from the whole pool. If '
                    || 'the surveys differ in those, use the command with --by survey.'
        END,
        (
            SELECT string_agg(array_to_string(asked.doubt, ' '), ' ' ORDER BY asked.doubt ASC)
            FROM macro_periods AS asked
        ),
        CASE
            WHEN any_late AND EXISTS (SELECT 1 FROM covariates_named)
                THEN 'Derived covariates such as parity do count pregnancies after the interview.'
        END,
        CASE
            WHEN undecided > 0 THEN format(
                'Women for whom the condition is null neither meet it nor fail it, and are left '
                || 'out: {:,}.',
                undecided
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
