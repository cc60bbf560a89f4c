"""Data, with an account of how their file was understood."""

import attrs

from scfframe.values.measurements import SolubilityData, VLEData

EXPANDED_LIQUID = "a solid in a gas-expanded liquid, not in a supercritical fluid"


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
    """Every row that gave no point, titles and footnotes too."""
    warnings: tuple[str, ...]
    """All that a user should be told, including which measurements were left out."""
