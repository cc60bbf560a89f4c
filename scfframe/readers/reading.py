"""Data, with an account of how their file was understood."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from scfframe.base.notes import Note
from scfframe.base.results import Result
from scfframe.base.spelling import plain
from scfframe.values.measurements import (
    LiquidSolubilityData,
    Measurements,
    MeltingData,
    SolubilityData,
    VLEData,
)

ROWS_KEPT = 300

Cell = str | float
Row = tuple[int, Sequence[Cell]]
"""A row's number, from 1, and its cells."""
Mark = tuple[str, str, str]
"""The role, symbol and meaning of a cell."""


@attrs.frozen
class Column:
    """How a column was understood. One that was not used has the meaning "ignored"."""

    heading: str
    meaning: str
    unit: str = ""
    holds_for: str = ""
    """The conditions that its heading gives."""


@attrs.frozen
class LeftOut:
    """A row that gave no point. In ThermoML, rows are the points in the order of the file."""

    row: int
    reason: str
    sheet: str = ""
    column: int = 0
    """From 1, where the row has other points."""


@attrs.frozen
class MarkedCell:
    text: str
    role: str = ""
    """point, uncertainty, condition, name, property, heading, label, ignored or refused."""
    symbol: str = ""
    """Of the quantity, such as T."""
    meaning: str = ""


@attrs.frozen
class MarkedRow:
    row: int
    cells: tuple[MarkedCell, ...]


@attrs.frozen
class MarkedSheet:
    name: str
    rows: tuple[MarkedRow, ...]
    more: int
    """How many further rows it has."""


@attrs.define
class Grid:
    """The first rows of a sheet or a text, and what is known of them so far."""

    rows: list[Row] = attrs.field(factory=list)
    more: int = 0
    marks: dict[int, Mark | Mapping[int, Mark]] = attrs.field(factory=dict)
    """By row: one for all its cells, or one for each column, from 0."""


@attrs.frozen(eq=False, kw_only=True)
class Reading(Result):
    """The result of `read_data`."""

    page = "reading"

    inputs: tuple[Path, ...] = ()
    """The file, if it was one."""
    name: str
    """What messages call the source."""
    data: SolubilityData | VLEData
    """Solids in a supercritical fluid, or else vapour-liquid equilibria."""
    liquids: LiquidSolubilityData
    """Solids in pure or gas-expanded liquids. None of these points is in `data`."""
    mixed_solids: SolubilityData
    """Solids measured beside an `other_solid`. None of these points is in `data`."""
    bubble_points: VLEData
    """Those of a file whose `data` are solubilities, such as a gas's in a melt."""
    melting_points: MeltingData
    """Under the pressure of a gas."""
    grids: Mapping[str, Grid] = attrs.field(factory=dict, repr=False)
    refused: frozenset[LeftOut] = attrs.field(factory=frozenset, repr=False)
    """Those of `left_out` that were measurements."""
    columns: tuple[Column, ...]
    left_out: tuple[LeftOut, ...]
    """Every row that gave no point, titles and footnotes too."""
    warnings: tuple[Note, ...]
    """All that a user should be told, including which measurements were left out."""

    @functools.cached_property
    def sheets(self) -> tuple[MarkedSheet, ...]:
        """The first rows of each sheet, with what each cell was taken for."""
        kinds = self.data, self.liquids, self.mixed_solids, self.bubble_points, self.melting_points
        return marked(self.grids, kinds, self.left_out, self.refused)

    def to_columns(self) -> dict[str, Any]:
        """Those of `data`, or of `liquids` if there are only those."""
        if len(self.liquids) and not len(self.data):
            return self.liquids.to_columns()
        return self.data.to_columns()


def cell_text(cell: Cell) -> str:
    """A cell as it would be typed."""
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


def letter(place: int) -> str:
    """A spreadsheet's name for a column, from 0."""
    return (letter(place // 26 - 1) if place > 25 else "") + chr(ord("A") + place % 26)


def marked(
    grids: Mapping[str, Grid],
    read: Iterable[Measurements] = (),
    left_out: Iterable[LeftOut] = (),
    refused: frozenset[LeftOut] = frozenset(),
) -> tuple[MarkedSheet, ...]:
    """The cells of each sheet, with what became of those that hold results."""
    last = max((row for grid in grids.values() for row, _ in grid.rows[-1:]), default=0)
    lost = {(each.sheet, each.row, each.column): each for each in left_out if each.row <= last}
    points = {
        (data.sheet[i], int(data.row[i]), int(data.column[i])): _point(data, i)
        for data in read
        for i in (data.row <= last).nonzero()[0].tolist()
    }

    def cell(sheet: str, row: int, place: int, text: str) -> MarkedCell:
        known, key = grids[sheet].marks.get(row, {}), (sheet, row, place + 1)
        mark = known if isinstance(known, tuple) else known.get(place, ("ignored", "", "not read"))
        why = lost.get(key) or lost.get((sheet, row, 0))
        if key in points:
            mark = ("point", mark[1], f"{mark[2]}; {points[key]}")
        elif why and (mark[0] == "point" or not known):
            mark = ("refused" if why in refused else "ignored", "", why.reason)
        elif mark[0] == "point" and plain(text) in ("-", "n.d.", "nd", "n/a"):
            mark = ("ignored", "", "not measured")
        return MarkedCell(text, *mark) if text else MarkedCell("")

    def rows(sheet: str) -> Iterable[MarkedRow]:
        for row, cells in grids[sheet].rows:
            texts = enumerate(map(cell_text, cells))
            yield MarkedRow(row, tuple(cell(sheet, row, place, text) for place, text in texts))

    return tuple(MarkedSheet(name, tuple(rows(name)), grid.more) for name, grid in grids.items())


def _point(data: Measurements, i: int) -> str:
    """As it will be used."""
    columns = {name: getattr(data, name, None) for name in ("y", "x", "x_solute")}
    parts = [f"{name} = {column[i]:.4g}" for name, column in columns.items() if column is not None]
    parts += [f"{data.T[i]:g} K", f"{data.P[i] / 1e6:g} MPa"]
    if isinstance(data, SolubilityData):
        share = 100 * data.cosolvent_fraction[i]
        parts.append(f"{share:.4g} mol % {data.cosolvent[i]}" if share else "no cosolvent")
    return "; ".join(part for part in parts if "nan" not in part.split())
