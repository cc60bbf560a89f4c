"""Activity-coefficient models."""
