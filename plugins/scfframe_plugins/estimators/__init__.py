"""Property estimators."""
