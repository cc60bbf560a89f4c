"""Sources of identities and measured constants."""
