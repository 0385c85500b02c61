-- Deaths and years lived of the women's siblings, and the death rate. Siblings of unknown sex,
-- survival or dates are left out. maternal_deaths is null if no death has an external_cause.
-- One row per subgroup, period, sex and age group.
-- Parameters: $ages.
WITH age_groups AS (
    SELECT * FROM year_bins(edges := $ages)
),

causes AS (
    SELECT count(external_cause) > 0 AS asked FROM siblings
),

pivoted AS (
    SELECT
        subgroup,
        period,
        stage,
        bin_start,
        bin_end,
        sum(CASE WHEN series <> 'exposure' THEN amount ELSE 0 END) AS deaths,
        sum(CASE WHEN series IN ('maternal', 'pregnancy_related') THEN amount ELSE 0 END)
            AS pregnancy_related_deaths,
        sum(CASE WHEN series = 'maternal' THEN amount ELSE 0 END) AS maternal_deaths,
        sum(CASE WHEN series = 'exposure' THEN amount ELSE 0 END) / 12 AS person_years
    FROM cells(changes := sibling_changes(bins := age_groups), bins := age_groups)
    GROUP BY subgroup, period, stage, bin_start, bin_end
)

SELECT
    pivoted.subgroup,
    pivoted.period,
    CASE pivoted.stage WHEN 0 THEN 'female' ELSE 'male' END AS sex,
    CAST(floor(pivoted.bin_start / 12) AS INTEGER) AS age_start,
    CAST(floor(pivoted.bin_end / 12) AS INTEGER) AS age_end,
    pivoted.deaths,
    pivoted.pregnancy_related_deaths,
    CASE WHEN causes.asked THEN pivoted.maternal_deaths END AS maternal_deaths,
    pivoted.person_years,
    1000 * pivoted.deaths / nullif(pivoted.person_years, 0) AS death_rate
FROM pivoted
CROSS JOIN causes
