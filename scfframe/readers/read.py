"""From a source of any format to checked data in SI."""

import itertools
import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from scfframe.base import limits
from scfframe.base.notes import Note, gravest_first
from scfframe.base.text_files import decode, read_bytes
from scfframe.errors import AmbiguousDataError, InputError
from scfframe.readers.account import Account, quoted, row_list
from scfframe.readers.audit import audit_labels, name_substances
from scfframe.readers.checks import implausible
from scfframe.readers.conversion import Lookup
from scfframe.readers.delimited import read_delimited
from scfframe.readers.headings import no_headings
from scfframe.readers.in_memory import read_columns
from scfframe.readers.options import DataOptions
from scfframe.readers.points import table_points
from scfframe.readers.reading import LeftOut, Reading, marked
from scfframe.readers.sheets import check_joined, check_notes, read_workbook
from scfframe.readers.sorting import by_kind
from scfframe.readers.table import CellTable
from scfframe.readers.thermoml import read_thermoml
from scfframe.readers.workbook import SIGNATURES
from scfframe.values.measurements import Measurements, distinct

_NO_OPTIONS = DataOptions()
_XML = re.compile(r"\s*<(?:[?!]|[\w:]*DataReport|html|\w+ xmlns)")
_JSON = re.compile(r'\s*(?:\[\s*)?\{\s*"')
_RESAVE = "Save the table as CSV or .xlsx."
_LEFT_OUT = "rows-left-out"
_NAMES = ("solute", "solvent", "cosolvent", "gas")
_REASONS_SHOWN = 4
_WARNINGS_SHOWN = 50


def read_data(
    source: Any, options: DataOptions = _NO_OPTIONS, *, component: Lookup | None = None
) -> Reading:
    """Read a file, a dict of arrays or a DataFrame, and refuse it if no point can be used.

    `component(name)` gives the substance that a name stands for, "" being an unnamed solute.
    It is called only if converting to mole fractions needs a molar mass or a density.
    """
    return usable(examine(source, options, component))


def usable(reading: Reading, melting: bool = False) -> Reading:
    """With `melting`, melting points alone will do."""
    if len(reading.data) or len(reading.liquids) or (melting and len(reading.melting_points)):
        return reading
    if len(reading.melting_points):
        cause = "it holds melting points under pressure, not solubilities."
        raise InputError(cause, typed="See 'scfframe melting'.", place=reading.name)
    refusals = [note.plain for note in reading.warnings if note.code in (_LEFT_OUT, "two-solids")]
    raise InputError(" ".join(["no point can be used.", *refusals]), place=reading.name)


@np.errstate(all="ignore")  # An absurd number is refused by name, with its row.
def examine(
    source: Any,
    options: DataOptions = _NO_OPTIONS,
    component: Lookup | None = None,
    liquid: str | None = None,
    *,
    solute: str | None = None,
    melting: bool = False,
) -> Reading:
    """As `read_data`, but a source whose points were all left out is still described.

    Where solids in liquids are expected, `liquid` is the solvent of those that name none, or "".
    `solute` is the one that is expected. With `melting`, a table of only T and P is read too.
    """
    is_file = isinstance(source, str | os.PathLike)
    name = os.fspath(source) if is_file else "the data"
    account = Account(name, options, liquid=liquid, solute=solute, melting=melting)
    try:
        if is_file:
            parts = _file_points(account)
        else:
            tables = read_columns(source, account)
            start = ", ".join(str(key) for key, _ in source.items())
            parts = _points(tables, start, account)
        account.limit("points", sum(map(len, parts)), limits.ROWS)
        kinds = by_kind(parts, component, account)
    except AmbiguousDataError as question:
        question.sheets = marked(account.grids)
        raise
    warnings = list(dict.fromkeys(account.warnings))
    if len(warnings) > _WARNINGS_SHOWN:
        warnings = gravest_first(warnings)
        more = f"There are {len(warnings) - _WARNINGS_SHOWN:,} more warnings."
        warnings[_WARNINGS_SHOWN:] = [Note(more, "more-warnings")]
    sheets = {sheet: place for place, sheet in enumerate(account.grids)}
    left_out = account.passed_over + account.refused
    doubts = implausible(kinds["data"], bool(options.liquid))
    return Reading(
        name=account.name,
        inputs=(Path(source),) if is_file else (),
        **kinds,
        grids=account.grids,
        refused=frozenset(account.refused),
        columns=tuple(dict.fromkeys(account.columns)),
        left_out=tuple(sorted(left_out, key=lambda each: (sheets.get(each.sheet, 0), each.row))),
        warnings=(*_summary(account.refused, len(sheets) > 1), *warnings, *doubts),
    )


def _file_points(account: Account) -> list[Measurements]:
    """The format is told from the content, as a file's name often misleads."""
    content = read_bytes(account.name, limits.DATA_FILE_BYTES)
    if content.startswith(SIGNATURES):
        return _points(read_workbook(content, account), "", account)
    if account.options.sheet is not None:
        raise account.error("it is not a workbook.", typed="Leave out --sheet (in a study, sheet).")
    if content.startswith((b"%PDF", b"\x1f\x8b", b"\x89PNG", b"\xff\xd8")):
        raise account.error("it is a PDF, an image or an archive.", _RESAVE)
    text = decode(content, account.name)
    del content
    if _XML.match(text):
        return [*read_thermoml(text, account)]
    if _JSON.match(text):
        if re.search(r'"(?:PureOrMixtureData|nVersionMajor|THERMOML_MD5_CHECKSUM)"', text):
            remedy = "Give the same record as XML: NIST's archive has both"
            remedy += ", under one name that ends in .json or .xml."
            raise account.error("it is ThermoML as JSON.", remedy)
        raise account.error("it is JSON.", _RESAVE)
    account.limit("rows", text.count("\n") - 1, limits.ROWS)
    if not text or text.isspace():
        raise account.error("the file is empty.")
    tables, start = read_delimited(text, account), text[:1000].strip().partition("\n")[0]
    del text
    return _points(tables, start, account)


def _points(every: list[CellTable], start: str, account: Account) -> list[Measurements]:
    if not every:
        raise no_headings(account.understood, start, account)
    if not any(table.rows for table in every) and not account.refused:
        raise account.error("there are headings, but no rows of numbers below them.")
    for entry in account.options.read_as or ():
        if entry not in account.corrected:
            remedy = "Name a column by its letter, a row as 'row 9' or a sheet as 'sheet NAME'."
            raise account.error(f"the correction {quoted(entry)} is of no part of it.", remedy)
    sheets = {own: list(tables) for own, tables in itertools.groupby(every, lambda t: t.account)}
    name_substances(every, several_sheets=len(sheets) > 1)
    parts = []
    for own, tables in sheets.items():
        found = [part for table in tables if table.rows for part in table_points(table)]
        if any(table.lines for table in tables):
            columns = [getattr(part, key) for part in found for key in _NAMES if hasattr(part, key)]
            audit_labels(tables, {name for column in columns for name in distinct(column)}, own)
        parts += found
    check_notes([own.sheet for own in sheets], parts, account)
    if len(sheets) > 1:
        check_joined(parts, account)
    return parts


def _summary(refused: list[LeftOut], several_sheets: bool) -> list[Note]:
    """The measurements that were left out, in one sentence."""
    by_reason: dict[tuple[str, str], list[int]] = {}
    for each in sorted(refused, key=lambda each: each.row):
        key = each.reason, f" of sheet {quoted(each.sheet)}" * several_sheets
        if key in by_reason or len(by_reason) < _REASONS_SHOWN:
            by_reason.setdefault(key, []).append(each.row)
    if not by_reason:
        return []
    listed = [f"{row_list(rows)}{sheet} ({reason})" for (reason, sheet), rows in by_reason.items()]
    if others := len(refused) - sum(map(len, by_reason.values())):
        listed.append(f"and {others:,} more")
    typed = "'scfframe data' lists them all." if others else ""
    return [Note(f"Left out: {'; '.join(listed)}.", _LEFT_OUT, typed=typed)]
