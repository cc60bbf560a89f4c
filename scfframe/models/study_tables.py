"""These have moved."""

from scfframe.models.saved_fit import FORMAT, file_text, fluid_tables

__all__ = ["FORMAT", "file_text", "fluid_tables"]
