-- Who wants no more children, and the order of her last wanted birth (0 if she wanted none).
-- Answers on each birth come first; without them, Westoff and others (1979), Appendix I.
-- One row per woman. last_wanted_order means something only if she wants no more.
-- Parameters: none.
WITH histories AS (
    SELECT
        woman_id,
        count(*) AS parity,
        count(CASE WHEN coalesce(alive, TRUE) THEN 1 END) AS living_children,
        count(wanted) AS answers,
        max(CASE WHEN coalesce(wanted, TRUE) THEN birth_order ELSE 0 END) AS answered_order,
        max(CASE WHEN next_birth_cmc IS NULL AND wanted IS NOT NULL THEN 1 END) AS last_answered
    FROM ordered_births
    GROUP BY woman_id
),

mothers AS (
    SELECT
        respondents.woman_id,
        respondents.sterilization_reason,
        respondents.wants_more,
        respondents.fecund,
        respondents.ideal_children,
        histories.answers,
        histories.answered_order,
        coalesce(histories.parity, 0) AS parity,
        coalesce(histories.living_children, 0) AS living_children,
        CASE
            WHEN histories.last_answered = 1 THEN histories.answered_order = histories.parity
            WHEN histories.parity > 0 THEN respondents.last_birth_wanted
        END AS last_birth_wanted
    FROM respondents
    LEFT JOIN histories ON respondents.woman_id = histories.woman_id
)

SELECT
    woman_id,
    parity,
    living_children,
    last_birth_wanted,
    CASE
        WHEN sterilization_reason IS NOT NULL OR NOT fecund THEN TRUE
        WHEN wants_more IS NOT NULL THEN NOT wants_more
        WHEN NOT last_birth_wanted OR living_children >= ideal_children THEN TRUE
        ELSE FALSE
    END AS wants_no_more,
    CASE
        WHEN answers > 0 THEN answered_order
        WHEN last_birth_wanted THEN parity
        -- An unwanted last birth: the one before it, unless her ideal was passed earlier still.
        WHEN NOT last_birth_wanted AND ideal_children < living_children - 1 THEN ideal_children
        WHEN NOT last_birth_wanted THEN parity - 1
        -- Not asked about the last birth: the ideal number alone decides.
        WHEN ideal_children < living_children THEN ideal_children
        ELSE parity
    END AS last_wanted_order
FROM mothers
