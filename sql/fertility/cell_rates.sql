-- Births, exposure and their ratio in the `counted` cells. A bin with no exposure has a null rate.
-- One row per subgroup, period, stage and bin.
-- Parameters: $thin_low, $thin_high.
WITH pivoted AS (
    SELECT
        subgroup,
        period,
        stage,
        bin_start,
        bin_end,
        sum(CASE WHEN series = 'births' THEN amount ELSE 0 END) AS births,
        sum(CASE WHEN series = 'exposure' THEN amount ELSE 0 END) / 12 AS person_years,
        max(CASE WHEN series = 'births' THEN unweighted ELSE 0 END) AS unweighted_births,
        CAST(max(CASE WHEN series = 'exposure' THEN unweighted ELSE 0 END) AS DOUBLE)
        / 12 AS unweighted_person_years
    FROM counted
    GROUP BY subgroup, period, stage, bin_start, bin_end
)

SELECT
    *,
    CAST(floor(bin_start / 12) AS INTEGER) AS year_start,
    CAST(floor(bin_end / 12) AS INTEGER) AS year_end,
    births / nullif(person_years, 0) AS rate,
    CASE
        WHEN unweighted_person_years = 0 THEN 'empty'
        WHEN unweighted_person_years < $thin_low THEN 'very thin'
        WHEN unweighted_person_years < $thin_high THEN 'thin'
    END AS flag
FROM pivoted
