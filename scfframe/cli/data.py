"""`scfframe data FILE`: how a data file is understood."""

import argparse
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from scfframe.cli.command import Outcome
from scfframe.cli.data_flags import add_data_flags, data_options
from scfframe.errors import InputError
from scfframe.properties import resolve
from scfframe.readers import Reading, above_melting_point, examine
from scfframe.readers.names import codes
from scfframe.report.render.document import Caution, Document, Section, Table
from scfframe.values.components import Component
from scfframe.values.measurements import SolubilityData, VLEData

_SOLUTES_LOOKED_UP = 500
_HEADINGS = {
    "row": "row",
    "solute": "solute",
    "smiles": "smiles",
    "gas": "gas",
    "solvent": "solvent",
    "cosolvent": "cosolvent",
    "cosolvent_fraction": "cosolvent_mole_fraction",
    "T": "T_K",
    "P": "P_MPa",
    "x": "x",
    "y": "y",
    "y_uncertainty": "u(y)",
    "Tm": "Tm_K",
    "fusion_enthalpy": "dHfus_kJ_mol",
}
_SCALES = {"P": 1e6, "fusion_enthalpy": 1e3}
_NOT_PRINTED = ("smiles", "Tm_K", "dHfus_kJ_mol")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", type=Path, help="CSV, TSV, pasted text, .xlsx, .xls or ThermoML"
    )
    add_data_flags(parser)


def run(arguments: argparse.Namespace) -> Outcome:
    reading = examine(arguments.file, data_options(arguments))
    warnings = list(reading.warnings)
    if isinstance(reading.data, SolubilityData):
        warnings += above_melting_point(reading.data, _melting_points(reading.data))
    return Outcome(
        json=lambda: _json(reading, warnings),
        document=lambda: _document(reading, warnings),
        inputs=[arguments.file],
    )


def _melting_points(data: SolubilityData) -> dict[str, float]:
    """From the databanks, for the solutes that have none in the file."""
    lacking = np.isnan(data.Tm) & (data.solute != "")
    solutes = dict(zip(data.solute[lacking], data.smiles[lacking], strict=True))
    found = {}
    for name, smiles in list(solutes.items())[:_SOLUTES_LOOKED_UP]:
        try:
            solute = resolve(Component(name, smiles or None), {}, optional=["Tm"])
        except InputError:
            continue  # A structure that cannot be read is refused when a model needs it.
        if "Tm" in solute:
            found[name] = solute["Tm"]
    return found


def _json(reading: Reading, warnings: Sequence[str]) -> Mapping[str, Any]:
    columns = {key: column.tolist() for key, column in reading.data.to_columns().items()}
    kind = "vle" if isinstance(reading.data, VLEData) else "solubility"
    return {
        "kind": kind if len(reading.data) else None,
        "columns": [attrs.asdict(column) for column in reading.columns],
        "points": [
            dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
        ],
        "left_out": [attrs.asdict(each) for each in reading.left_out],
        "warnings": warnings,
    }


def _document(reading: Reading, warnings: Sequence[str]) -> Document:
    data = reading.data
    described = {
        key: [getattr(c, key) for c in reading.columns] for key in ("heading", "meaning", "unit")
    }
    sections = [Section("Columns", [Table("columns", "", described)])]
    if reading.left_out:
        sections.append(Section("Left out", [_left_out(reading)]))
    if len(data):
        sections += [Section("Systems", [_systems(data)]), Section("Points", [_points(data)])]
    what = "vapour-liquid equilibria" if isinstance(data, VLEData) else "solubility"
    verdict = f"Read {len(data):,} point{'s' * (len(data) != 1)} of {what}."
    return Document(
        f"Data in {reading.name}",
        [verdict if len(data) else "No point can be used.", *map(Caution, warnings)],
        sections,
    )


def _left_out(reading: Reading) -> Table:
    """Neighbouring rows that share a reason share a line."""
    first: list[int] = []
    last: list[int] = []
    reasons: list[str] = []
    for each in reading.left_out:
        if reasons and each.reason == reasons[-1] and each.row <= last[-1] + 1:
            last[-1] = each.row
        else:
            first.append(each.row)
            last.append(each.row)
            reasons.append(each.reason)
    rows = [str(a) if a == b else f"{a} to {b}" for a, b in zip(first, last, strict=True)]
    return Table("left-out", "", {"rows": rows, "reason": reasons})


def _stated(data: SolubilityData | VLEData) -> dict[str, Any]:
    """The columns that hold something, under headings that scfframe reads back."""
    columns = data.to_columns()
    stated = {}
    for key, heading in _HEADINGS.items():
        column = columns.get(key)
        if column is None:
            continue
        if column.dtype == object:
            if (column != "").any():
                stated[heading] = column
        elif np.nan_to_num(column).any():
            stated[heading] = column / _SCALES[key] if key in _SCALES else column
    return stated


def _systems(data: SolubilityData | VLEData) -> Table:
    stated = _stated(data)
    names: list[str] = [key for key in ("solute", "gas", "solvent", "cosolvent") if key in stated]
    system = np.zeros(len(data), dtype=np.intp)
    for key in names:
        system = system * (len(set(stated[key])) + 1) + codes(stated[key])
    order = np.argsort(system, kind="stable")
    _, starts, counts = np.unique(system[order], return_index=True, return_counts=True)
    columns = {key: stated[key][order[starts]] for key in names} | {"points": counts}
    for key in ("T_K", "P_MPa", "x" if "x" in stated else "y"):
        if key in stated:
            low, high = (f.reduceat(stated[key][order], starts) for f in (np.fmin, np.fmax))
            columns[key] = [_span(a, b) for a, b in zip(low, high, strict=True)]
    return Table("systems", "", columns)


def _span(low: float, high: float) -> str | None:
    if np.isnan(low):
        return None
    return f"{low:.5g}" if low == high else f"{low:.5g} to {high:.5g}"


def _points(data: SolubilityData | VLEData) -> Table:
    columns = _stated(data)
    printed = [heading for heading in columns if heading not in _NOT_PRINTED]
    return Table("points", "As they will be used, in mole fractions.", columns, printed)
