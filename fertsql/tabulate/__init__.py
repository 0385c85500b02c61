"""What all analyses share: the request, the sums by sampling unit, and their estimates."""
