"""How a data file was understood."""

import functools
import itertools
from typing import Any

import attrs
import numpy as np

from scfframe.base.document import Document, Figure, Section, Table
from scfframe.base.english import counted
from scfframe.readers import LeftOut, Reading
from scfframe.readers.names import codes
from scfframe.readers.reading import MarkedCell, MarkedSheet, letter
from scfframe.report.pages.wording import columns_of
from scfframe.report.render import json_text, style
from scfframe.values.measurements import (
    LiquidSolubilityData,
    Measurements,
    MeltingData,
    SolubilityData,
    VLEData,
    distinct,
)

_POINTS_DRAWN = 5000
_CAUTIONS_SHOWN = 4
_HEADINGS = {
    **{key: key for key in ("sheet", "row", "solute", "smiles", "gas", "solvent", "cosolvent")},
    "cosolvent_fraction": "cosolvent_mole_fraction",
    "other_solid": "other solid",
    "source": "source",
    "T": "T_K",
    "P": "P_MPa",
    "x": "x",
    "y": "y",
    "y_uncertainty": "u(y)",
    "x_gas": "x_gas",
    "x_solute": "x_solute",
    "x_uncertainty": "u(x)",
    "Tm": "Tm_K",
    "fusion_enthalpy": "dHfus_kJ_mol",
}
_SCALES = {"P": 1e6, "fusion_enthalpy": 1e3}
_NOT_PRINTED = ("smiles", "Tm_K", "dHfus_kJ_mol")
_SYSTEM = ("solute", "other solid", "gas", "solvent", "cosolvent", "source")
_RANGES = ("cosolvent_mole_fraction", "T_K", "P_MPa", "x_gas", "x_solute")


def content(reading: Reading) -> dict[str, Any]:
    kind = None
    if len(reading.data):
        kind = "vle" if isinstance(reading.data, VLEData) else "solubility"
    elif len(reading.liquids) or len(reading.melting_points):
        kind = "liquid-solubility" if len(reading.liquids) else "melting"
    return {
        "kind": kind,
        "columns": [attrs.asdict(column) for column in reading.columns],
        "points": json_text.rows(reading.data.to_columns()),
        "liquid_points": json_text.rows(reading.liquids.to_columns()),
        "mixed_solids": json_text.rows(reading.mixed_solids.to_columns()),
        "melting_points": json_text.rows(reading.melting_points.to_columns()),
        "left_out": [attrs.asdict(each) for each in reading.left_out],
        "sheets": [attrs.asdict(sheet) for sheet in reading.sheets],
    }


def document(reading: Reading, detailed: bool) -> Document:
    data, liquids = reading.data, reading.liquids
    where = "gas-expanded" if liquids.x_gas.all() else "pure and gas-expanded"
    where = where if liquids.x_gas.any() else "pure"
    kinds = (
        (data, "", "vapour-liquid equilibria" if isinstance(data, VLEData) else "solubility"),
        (liquids, "liquid-", f"solubility in {where} liquids"),
        (reading.mixed_solids, "mixed-", "solubility beside a second solid"),
        (reading.melting_points, "melting-", "melting under pressure"),
    )
    found = [kind for kind in kinds if len(kind[0])]
    # The warnings are what this page is for, so none is folded away.
    cautions = [note for note in reading.warnings if note.severity == "caution"]
    cells = [table for place, sheet in enumerate(reading.sheets) for table in _cells(sheet, place)]
    sections = [
        Section("To check", cautions if len(cautions) > _CAUTIONS_SHOWN else []),
        Section("Assumed", [note.plain for note in reading.warnings if note.severity == "routine"]),
        Section("Systems", [_systems(own, f"{stem}systems") for own, stem, _ in found]),
        Section("Columns", [_columns(reading)]),
        Section("What each cell was taken for", cells),
        Section("Left out", [_left_out(reading)] if reading.left_out else []),
    ]
    for own, stem, what in found:
        columns, draw = _stated(own), functools.partial(_draw, own)
        printed = [heading for heading in columns if heading not in _NOT_PRINTED]
        table = Table(f"{stem}points", "As they will be used, in mole fractions.", columns, printed)
        figure = Figure(f"{stem}points-as-read", "The points as they were read.", draw)
        sections.append(Section(f"Points of {what}" if stem else "Points", [table, figure]))
    read = ", and ".join(f"{counted(len(own), 'point')} of {what}" for own, _, what in found)
    verdict = f"Read {read}." if read else "No point can be used."
    return Document(f"Data in {reading.name}", [verdict], sections)


def _columns(reading: Reading) -> Table:
    keys = ["heading", "meaning", "unit", "holds_for"]
    keys = keys if any(each.holds_for for each in reading.columns) else keys[:-1]
    columns = {key.replace("_", " "): [getattr(c, key) for c in reading.columns] for key in keys}
    return Table("columns", "", columns, main=True)


def _cells(sheet: MarkedSheet, place: int) -> list[Table]:
    """The labels that were used, and the rows of numbers with a tag on each cell."""
    labels, rows = [], []
    for row in sheet.rows:
        if said := [cell for cell in row.cells if cell.role == "label"]:
            text = " ".join(cell.text for cell in said)
            labels.append({"row": row.row, "label": text, "taken for": said[0].meaning})
        if sum(bool(cell.text) for cell in row.cells) > max(len(said), 1):
            rows.append(row)
    grid: dict[str, list[Any]] = {"row": [row.row for row in rows]}
    for i in sorted({i for row in rows for i, cell in enumerate(row.cells) if cell.text}):
        grid[letter(i)] = [_tagged(row.cells[i]) if i < len(row.cells) else "" for row in rows]
    of, suffix = f"Sheet '{sheet.name}'." if sheet.name else "", f"-{place + 1}" if place else ""
    more = f" {sheet.more:,} more rows are not shown." if sheet.more else ""
    tables = [Table(f"labels{suffix}", of, columns_of(labels))] * bool(labels)
    return tables + [Table(f"cells{suffix}", f"{of}{more}".strip(), grid)] * bool(rows)


def _tagged(cell: MarkedCell) -> str:
    tag = {"ignored": "ignored", "refused": "left out"}.get(cell.role, cell.symbol)
    return f"{cell.text} [{tag}]" if tag else cell.text


def _left_out(reading: Reading) -> Table:
    """Neighbouring rows that share a reason share a line."""
    runs: list[list[LeftOut]] = []
    for each in reading.left_out:
        last = runs[-1][-1] if runs else LeftOut(0, "")
        if (each.reason, each.sheet) == (last.reason, last.sheet) and each.row <= last.row + 1:
            runs[-1].append(each)
        else:
            runs.append([each])
    columns = {"sheet": [run[0].sheet for run in runs]} if len(reading.grids) > 1 else {}
    ends = [dict.fromkeys((str(run[0].row), str(run[-1].row))) for run in runs]
    columns |= {"rows": list(map(" to ".join, ends)), "reason": [run[0].reason for run in runs]}
    return Table("left-out", "", columns)


def _stated(data: Measurements) -> dict[str, Any]:
    """The columns that hold something, under headings that scfframe reads back."""
    columns = data.to_columns()
    stated = {}
    for key, heading in _HEADINGS.items():
        column = columns.get(key)
        if column is None or (key == "sheet" and len(distinct(column)) < 2):
            continue
        if (column != "").any() if column.dtype == object else np.nan_to_num(column).any():
            stated[heading] = column / _SCALES[key] if key in _SCALES else column
    return stated


def _systems(data: Measurements, name: str) -> Table:
    stated = _stated(data)
    names = [key for key in _SYSTEM if key in stated]
    system = np.zeros(len(data), dtype=np.intp)
    for key in names:
        system = system * (len(set(stated[key])) + 1) + codes(stated[key])
    order = np.argsort(system, kind="stable")
    _, starts, counts = np.unique(system[order], return_index=True, return_counts=True)
    columns = {key: stated[key][order[starts]] for key in names} | {"points": counts}
    for key in (*_RANGES, "x" if "x" in stated else "y"):
        if key in stated:
            low, high = (f.reduceat(stated[key][order], starts) for f in (np.fmin, np.fmax))
            columns[key] = [_span(a, b) for a, b in zip(low, high, strict=True)]
    return Table(name, "", columns)


def _span(low: float, high: float) -> str | None:
    if np.isnan(low):
        return None
    return f"{low:.5g}" if low == high else f"{low:.5g} to {high:.5g}"


def _draw(data: Measurements, figure: style.Sheet) -> None:
    data = data.take(np.arange(0, len(data), len(data) // _POINTS_DRAWN + 1))
    axes = figure.subplots()
    T, P = data.T, data.P / 1e6
    look: dict[str, Any] = {"vmin": T.min(), "vmax": T.max(), "cmap": "viridis", "s": 16}
    look |= {"edgecolors": "black", "linewidths": 0.3}
    if isinstance(data, MeltingData):
        axes.plot(T, P, "o")
        axes.set(xlabel="$T$ / K", ylabel="$P$ / MPa")
        return
    if isinstance(data, LiquidSolubilityData) and not data.x_gas.any():
        axes.semilogy(T, data.x_solute, "o")
        axes.set(xlabel="$T$ / K", ylabel="$x$ of the solid")
        return
    if isinstance(data, VLEData):
        dots = axes.scatter(data.x, P, c=T, **look)
        axes.scatter(data.y, P, c=T, marker="^", **look)
        axes.set(xlabel="$x$ (circles) and $y$ (triangles) of the gas", ylabel="$P$ / MPa")
    else:
        in_fluid = isinstance(data, SolubilityData)
        columns, P = data.to_columns(), np.nan_to_num(P, nan=0.1)
        amounts = columns["y" if in_fluid else "x_solute"]
        added = columns["cosolvent"] if in_fluid else np.full(len(T), "", dtype=object)
        names = distinct(added)
        for name, marker in zip(names, itertools.cycle(style.MARKERS)):
            own = added == name
            label = style.plain(name or "no cosolvent")
            dots = axes.scatter(P[own], amounts[own], c=T[own], marker=marker, label=label, **look)
        if 1 < len(names) <= len(style.MARKERS):
            style.legend(figure)
        axes.set(xlabel="$P$ / MPa", ylabel="$y$" if in_fluid else "$x$ of the solid", yscale="log")
    if T.max() > T.min():
        figure.colorbar(dots, label="$T$ / K")
