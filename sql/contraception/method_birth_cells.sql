-- Births and exposure by the state to which they are credited: the input of births averted by
-- method. A pregnancy and its births go to the state at conception. A woman is observed from ten
-- months after her calendar starts.
-- One row per subgroup, period, state and bin of the clock.
-- Parameters: $clock, $width, $max_years.
WITH found AS (
    SELECT * FROM cells(changes := credited_changes(bins := clock_bins), bins := clock_bins)
),

named_cells AS (
    SELECT
        found.*,
        coalesce(states.state, 'all') AS credited
    FROM found
    LEFT JOIN calendar_states AS states ON found.stage = 100 * states.state_number
)

SELECT
    subgroup,
    period,
    credited,
    CAST(floor(bin_start / 12) AS INTEGER) AS years_start,
    CAST(floor(bin_end / 12) AS INTEGER) AS years_end,
    sum(CASE WHEN series IN ('births', 'active_births', 'inactive_births') THEN amount ELSE 0 END)
        AS births,
    sum(CASE WHEN series IN ('exposure', 'active_months', 'inactive_months') THEN amount ELSE 0 END)
    / 12 AS person_years,
    sum(CASE WHEN series = 'active_births' THEN amount ELSE 0 END) AS active_births,
    sum(CASE WHEN series = 'active_months' THEN amount ELSE 0 END) / 12 AS active_person_years
FROM named_cells
GROUP BY subgroup, period, credited, bin_start, bin_end
ORDER BY subgroup, period, credited, bin_start
