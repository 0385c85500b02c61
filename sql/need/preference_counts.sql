-- preference_cells with a series for each desire, and 'not_asked', 'with_ideal' and 'ideal_total'.
-- One row per row of preference_cells and each of its three sums.
-- Parameters: $denominator.
SELECT
    cells.subgroup,
    0 AS stage,
    CASE listed.part
        WHEN 'women' THEN coalesce(cells.child_desire, 'not_asked')
        ELSE listed.part
    END AS series,
    CASE listed.part
        WHEN 'women' THEN cells.women
        WHEN 'with_ideal' THEN cells.women_with_ideal
        ELSE cells.ideal_total
    END AS amount,
    CASE listed.part
        WHEN 'women' THEN cells.unweighted_women
        ELSE cells.unweighted_women_with_ideal
    END AS unweighted
FROM preference_cells AS cells
CROSS JOIN (VALUES ('women'), ('with_ideal'), ('ideal_total')) AS listed (part)
