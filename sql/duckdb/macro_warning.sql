-- What the command line would warn of, for a macro's `warning` column; null if nothing.
-- One row. DuckDB only.
-- Parameters: $factors (whether all-women factors enter), $operations_matter, $unions_matter,
-- $women, $doubts (the warnings that came with a database's own tables).
WITH counted AS (
    SELECT
        count(sterilization_reason) FILTER ($operations_matter AND sterilization_cmc IS NULL)
            AS undated,
        count(*) FILTER ($unions_matter AND in_union IS NULL) AS unplaced,
        count(*) FILTER ($factors AND all_women_factor > 1 AND NOT factor_fits) AS unmatched
    FROM women
)

SELECT
    nullif(
        concat_ws(
            ' ',
            CASE WHEN $women = 'women' THEN $doubts END,
            CASE
                WHEN unplaced > 0
                    THEN
                        concat(
                            'Women with no union status count as not in a union: ', unplaced, '.'
                        )
            END,
            CASE
                WHEN undated > 0
                    THEN concat('Women whose operation has no date are left out: ', undated, '.')
            END,
            CASE
                WHEN unmatched > 0
                    THEN
                        concat(
                            'This is an ever-married sample, and the overall all-women factor is ',
                            'used for these subgroups. Name their own with factor := COLUMN.'
                        )
            END
        ),
        ''
    ) AS warning
FROM counted
