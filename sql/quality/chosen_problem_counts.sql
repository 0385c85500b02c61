-- problem_counts, for the women who meet a condition.
-- One row per problem and example.
-- Parameters: $check_family, $example_ids.
SELECT * FROM problem_counts(data_problems := chosen_problems)
