-- Each of the `spells` cut to each of the `windows`, and read on the spell's own clock.
-- One row per spell and window. She is observed from entry_month up to, but not in, exit_month:
-- born in 1100 and interviewed in 1400, her last 36 months run from age 264 up to 300.
-- Parameters: none.
SELECT
    spells.*,
    windows.period,
    greatest(spells.first_cmc, windows.first_cmc, spells.interview_cmc - windows.farthest)
    - spells.origin_cmc AS entry_month,
    least(spells.last_cmc, windows.last_cmc, spells.interview_cmc - windows.nearest)
    + 1 - spells.origin_cmc AS exit_month
FROM spells
CROSS JOIN windows
