"""Reads measured data as researchers keep them, and says how they were understood."""

from scfframe.errors import AmbiguousDataError
from scfframe.readers.checks import above_melting_point, with_listed_melting_points
from scfframe.readers.options import DataOptions
from scfframe.readers.read import examine, read_data, usable
from scfframe.readers.reading import LeftOut, Reading

__all__ = [
    "AmbiguousDataError",
    "DataOptions",
    "LeftOut",
    "Reading",
    "above_melting_point",
    "examine",
    "read_data",
    "usable",
    "with_listed_melting_points",
]
