"""These have moved."""

from scfframe.fitting.scores import (
    POOR_PERCENT,
    STATUS_MEANINGS,
    aard_of,
    doubts,
    is_varied,
    symbols,
)

__all__ = ["POOR_PERCENT", "STATUS_MEANINGS", "aard_of", "doubts", "is_varied", "symbols"]
