"""Units, limits, files and notes: what every other layer stands on."""
