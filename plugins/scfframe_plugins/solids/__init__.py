"""Models of the pure solid."""
