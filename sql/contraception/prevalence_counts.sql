-- prevalence_cells as series: 'women', 'all_women' and 'sterilized'.
-- One row per subgroup, series and stage, which is the method; empty if it was not asked.
-- Parameters: $operations, $denominator.
SELECT
    cells.subgroup,
    listed.series,
    coalesce(cells.method, '') AS stage,
    CASE listed.series
        WHEN 'women' THEN cells.women
        WHEN 'all_women' THEN cells.all_women
        ELSE cells.sterilized_women
    END AS amount,
    CASE listed.series
        WHEN 'sterilized' THEN cells.unweighted_sterilized_women
        ELSE cells.unweighted_women
    END AS unweighted
FROM prevalence_cells AS cells
CROSS JOIN (VALUES ('women'), ('all_women'), ('sterilized')) AS listed (series)
