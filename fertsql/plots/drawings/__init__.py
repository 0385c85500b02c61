"""Each public function here fills an empty figure with a result of the analysis of its name."""
