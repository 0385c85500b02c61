-- Reads periods, for commands and macros: one text such as '1984-08:1989-07' or '1971:1975', or a
-- list. Both ends are included. A year or a month can stand alone, and a dash can be the colon.
-- One row per period, with any mistake, and any doubt as a fact and its advice. DuckDB only.
-- Parameters: $period.
WITH listed AS (
    SELECT DISTINCT trim(item, ' ''') AS typed
    FROM unnest(string_split(trim(CAST($period AS TEXT), '[]'), ',')) AS given (item)
),

-- '2005-09' is a month, but could mean the years 2005 to 2009. '1984-89' can only mean years.
spelled AS (
    SELECT
        TRY_CAST(left(typed, 4) AS INTEGER) AS first_year,
        TRY_CAST(regexp_extract(typed, '^\d{4}[-\x{2013}](\d\d)$', 1) AS INTEGER) AS ending,
        (100 + ending - first_year % 100) % 100 AS more_years,
        CASE
            WHEN more_years BETWEEN 1 AND 15 THEN concat(first_year, ':', first_year + more_years)
        END AS as_years,
        CASE
            WHEN as_years IS NOT NULL AND ending NOT BETWEEN 1 AND 12 THEN as_years
            ELSE regexp_replace(
                typed, '^(\d{4}(?:-\d\d?)?)\s*(?:[-/\x{2013}]|to)\s*(\d{4}(?:-\d\d?)?)$', '\1:\2'
            )
        END AS period_text
    FROM listed
),

ends AS (
    SELECT
        period_text,
        as_years,
        trim(split_part(period_text, ':', 1)) AS first_text,
        trim(split_part(period_text, ':', -1)) AS last_text,
        TRY_CAST(string_split(first_text, '-') AS SMALLINT[]) AS opening,
        TRY_CAST(string_split(last_text, '-') AS SMALLINT[]) AS closing,
        12 * (CAST(opening[1] AS INTEGER) - 1900) + coalesce(opening[2], 1) AS first_cmc,
        12 * (CAST(closing[1] AS INTEGER) - 1900) + coalesce(closing[2], 12) AS last_cmc
    FROM spelled
)

SELECT
    period_text,
    first_cmc,
    last_cmc,
    CASE
        WHEN NOT regexp_full_match(period_text, '\d{4}(-\d\d?)?(\s*:\s*\d{4}(-\d\d?)?)?')
            THEN format(
                'Cannot read the period ''{}''. Write it as 1984-08:1989-07 or as 1971:1975.',
                period_text
            )
        WHEN opening[2] NOT BETWEEN 1 AND 12 OR closing[2] NOT BETWEEN 1 AND 12
            THEN format(
                'The period ''{}'' has a month outside 1-12. Write it as 1984-08:1989-07, or for '
                || 'whole years as 1984:1989.',
                period_text
            )
        WHEN first_cmc > last_cmc THEN format(
            'The period ''{}'' ends before it starts. Put the earlier date first: {}:{}.',
            period_text, last_text, first_text
        )
    END AS mistake,
    CASE
        WHEN as_years <> period_text THEN [
            format(
                'The period {} is one month, {}.',
                period_text, strftime(try_strptime(period_text, '%Y-%m'), '%B %Y')
            ),
            format(
                'For the years {2}, write {1}. For that month with no warning, write {0}:{0}.',
                period_text, as_years, replace(as_years, ':', ' to ')
            )
        ]
    END AS doubt
FROM ends
