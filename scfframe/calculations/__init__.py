"""What is calculated from a bound model, or from a structure."""
