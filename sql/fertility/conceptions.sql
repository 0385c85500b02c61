-- How many children were living nine months before each birth: born by that month, and not dead
-- before it. A dead child with no age at death is taken to have died in the month it was born.
-- DHS's programs ('dhs_code') also count an elder twin, and put a death at a whole number of years
-- from age two in the middle of that year.
-- One row per birth since $since_cmc. undated_deaths counts the children who may also have lived.
-- Parameters: $convention, $since_cmc.
WITH children AS (
    SELECT
        woman_id,
        end_cmc,
        row_number() OVER (PARTITION BY woman_id ORDER BY end_cmc) AS birth_order,
        coalesce(alive, TRUE) AS alive,
        age_at_death_months,
        end_cmc + coalesce(age_at_death_months, 0) + CASE
            WHEN
                $convention = 'dhs_code'
                AND age_at_death_months >= 24
                AND age_at_death_months % 12 = 0
                THEN 6
            ELSE 0
        END AS death_cmc
    FROM live_births
)

SELECT
    births.woman_id,
    births.end_cmc,
    count(CASE WHEN elder.alive OR elder.death_cmc >= births.end_cmc - 9 THEN 1 END)
        AS living_children,
    count(
        CASE
            WHEN
                NOT elder.alive
                AND elder.age_at_death_months IS NULL
                AND elder.death_cmc < births.end_cmc - 9
                THEN 1
        END
    ) AS undated_deaths
FROM children AS births
LEFT JOIN children AS elder
    ON
        births.woman_id = elder.woman_id
        AND births.birth_order > elder.birth_order
        AND elder.end_cmc <= births.end_cmc - CASE WHEN $convention = 'dhs_code' THEN 0 ELSE 9 END
WHERE births.end_cmc >= $since_cmc
GROUP BY births.woman_id, births.birth_order, births.end_cmc
