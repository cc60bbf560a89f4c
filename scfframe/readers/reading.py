"""Data, with an account of how their file was understood."""

import attrs

from scfframe.measurements import SolubilityData, VLEData


@attrs.frozen
class Column:
    """How a column was understood. One that was not used has the meaning "ignored"."""

    heading: str
    meaning: str
    unit: str = ""


@attrs.frozen
class LeftOut:
    """A row that gave no point. In ThermoML, rows are the points in the order of the file."""

    row: int
    reason: str


@attrs.frozen(eq=False, kw_only=True)
class Reading:
    """The result of `read_data`."""

    name: str
    """What messages call the source."""
    data: SolubilityData | VLEData
    columns: tuple[Column, ...]
    left_out: tuple[LeftOut, ...]
    warnings: tuple[str, ...]
