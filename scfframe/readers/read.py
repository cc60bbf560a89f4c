"""From a source of any format to checked data in SI."""

import os
import re
from collections.abc import Sequence
from typing import Any, TypeVar

import attrs
import numpy as np

from scfframe.base import limits
from scfframe.base.arrays import Integers, Texts
from scfframe.errors import InputError
from scfframe.readers import workbook
from scfframe.readers.account import Account, quoted, row_list
from scfframe.readers.checks import implausible, possible
from scfframe.readers.conversion import Lookup, StatedSolubility, to_mole_fractions
from scfframe.readers.delimited import read_delimited
from scfframe.readers.in_memory import read_columns
from scfframe.readers.layout import CellTable
from scfframe.readers.names import settle_solubility, settle_vle
from scfframe.readers.options import DataOptions, option
from scfframe.readers.reading import LeftOut, Reading
from scfframe.readers.table import table_points
from scfframe.readers.text import decode, read_bytes
from scfframe.readers.thermoml import read_thermoml
from scfframe.values.measurements import Measurements, SolubilityData, VLEData

Data = TypeVar("Data", bound=Measurements)

_NO_OPTIONS = DataOptions()
_XML = re.compile(r"\s*<(?:[?!]|[\w:]*DataReport|html|\w+ xmlns)")
_REASONS_SHOWN = 4
_WARNINGS_SHOWN = 50


def read_data(
    source: Any, options: DataOptions = _NO_OPTIONS, *, component: Lookup | None = None
) -> Reading:
    """Read a file, a dict of arrays or a DataFrame, and refuse it if no point can be used.

    `component(name)` gives the substance that a name stands for, "" being an unnamed solute.
    It is called only if converting to mole fractions needs a molar mass or a density.
    """
    reading, refusals = _read(source, options, component)
    if not len(reading.data):
        raise InputError(f"{reading.name}: no point can be used. {refusals}".strip())
    return reading


def examine(source: Any, options: DataOptions = _NO_OPTIONS) -> Reading:
    """As `read_data`, but a source whose points were all left out is still described."""
    return _read(source, options, None)[0]


def _read(source: Any, options: DataOptions, component: Lookup | None) -> tuple[Reading, str]:
    if isinstance(source, str | os.PathLike):
        account = Account(os.fspath(source), options)
        parts = _file_points(account)
    else:
        account = Account("the data", options)
        tables = read_columns(source, account)
        parts = _points(tables, ", ".join(str(key) for key, _ in source.items()), account)
    limits.enforce(f"{account.name}, points", sum(map(len, parts)), limits.ROWS, "Split the file.")
    solubilities = [part for part in parts if isinstance(part, StatedSolubility)]
    equilibria = [part for part in parts if isinstance(part, VLEData)]
    data: SolubilityData | VLEData
    if equilibria and not solubilities:
        data = settle_vle(possible(_joined(VLEData, equilibria), account), account)
    else:
        for part in equilibria:
            account.refuse(part.row, "vapour-liquid equilibria in a file of solubilities")
        stated = settle_solubility(_joined(StatedSolubility, solubilities), account)
        data = to_mole_fractions(possible(stated, account), component, account)
        data = possible(data, account)
        stated_uncertainty = np.isfinite(data.y_uncertainty) & (data.y_uncertainty > 0)
        data = attrs.evolve(
            data, y_uncertainty=np.where(stated_uncertainty, data.y_uncertainty, np.nan)
        )
    refusals = _summary(account.refused)
    warnings = list(dict.fromkeys(account.warnings))
    if len(warnings) > _WARNINGS_SHOWN:
        warnings[_WARNINGS_SHOWN:] = [
            f"There are {len(warnings) - _WARNINGS_SHOWN:,} more warnings."
        ]
    reading = Reading(
        name=account.name,
        data=data,
        columns=tuple(dict.fromkeys(account.columns)),
        left_out=tuple(sorted(account.passed_over + account.refused, key=lambda each: each.row)),
        warnings=(*filter(None, [refusals]), *warnings, *implausible(data)),
    )
    return reading, refusals


def _file_points(account: Account) -> list[StatedSolubility | VLEData]:
    """The format is told from the content, as a file's name often misleads."""
    content = read_bytes(account.name, limits.DATA_FILE_BYTES)
    if content.startswith(workbook.SIGNATURES):
        return _points(workbook.read_workbook(content, account), "", account)
    if account.options.sheet is not None:
        raise account.error("it is not a workbook, so leave out --sheet (in a study, sheet).")
    if content.startswith((b"%PDF", b"\x1f\x8b", b"\x89PNG", b"\xff\xd8")):
        raise account.error("it is a PDF, an image or an archive. Save the table as text or .xlsx.")
    text = decode(content, account.name)
    del content
    if _XML.match(text):
        return read_thermoml(text, account)
    limits.enforce(f"{account.name}, rows", text.count("\n") - 1, limits.ROWS, "Split the file.")
    if not text or text.isspace():
        raise account.error("the file is empty.")
    tables, start = read_delimited(text, account), text[:1000].strip().partition("\n")[0]
    del text
    return _points(tables, start, account)


def _points(
    tables: list[CellTable], start: str, account: Account
) -> list[StatedSolubility | VLEData]:
    if not tables:
        begins = f" (it begins {quoted(start, 100)})" if start else ""
        raise account.error(
            f"no headings were found for a temperature, a pressure and a solubility{begins}. "
            "Head the columns T_K, P_MPa and y, or name each by heading or number, as in "
            f"{option('solubility_column', '3')}, and likewise --temperature-column and "
            "--pressure-column."
        )
    if not any(table.rows for table in tables) and not account.refused:
        raise account.error("there are headings, but no rows of numbers below them.")
    return [part for table in tables if table.rows for part in table_points(table, account)]


def _joined(kind: type[Data], parts: Sequence[Data]) -> Data:
    if len(parts) == 1:
        return parts[0]
    fields = attrs.fields(kind)
    if not parts:
        dtypes = {Texts: object, Integers: np.intp}
        return kind(**{f.name: np.empty(0, dtypes.get(f.type, float)) for f in fields})
    return kind(**{f.name: np.concatenate([getattr(p, f.name) for p in parts]) for f in fields})


def _summary(refused: list[LeftOut]) -> str:
    """The measurements that were left out, in one sentence."""
    by_reason: dict[str, list[int]] = {}
    for each in sorted(refused, key=lambda each: each.row):
        if each.reason in by_reason or len(by_reason) < _REASONS_SHOWN:
            by_reason.setdefault(each.reason, []).append(each.row)
    if not by_reason:
        return ""
    listed = [f"{row_list(rows)} ({reason})" for reason, rows in by_reason.items()]
    if others := len(refused) - sum(map(len, by_reason.values())):
        listed.append(f"and {others:,} more, which 'scfframe data' lists")
    return f"Left out: {'; '.join(listed)}."
