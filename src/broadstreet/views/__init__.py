"""Ways to show and store a result."""
