"""A dict of arrays, or a DataFrame, as a table."""

import numbers
from collections.abc import Sized
from typing import Any

from scfframe.base import limits
from scfframe.readers.account import Account, quoted
from scfframe.readers.header import is_complete
from scfframe.readers.headings import corrected, parse_heading
from scfframe.readers.reading import Cell
from scfframe.readers.roles import Role
from scfframe.readers.table import CellTable


def read_columns(source: Any, account: Account) -> list[CellTable]:
    """The table in anything whose `items` are headings and columns. One value fills a column."""
    if not hasattr(source, "items"):
        kind = type(source).__name__
        raise account.error(f"expected a path, a dict of arrays or a DataFrame, not {kind}.")
    if hasattr(source, "reset_index") and any(source.index.names):
        source = source.reset_index(allow_duplicates=True)
    columns = [
        (" ".join(map(str, key)) if isinstance(key, tuple) else str(key), values)
        for key, values in source.items()
    ]
    limits.enforce("Columns of data", len(columns), limits.COLUMNS, "Give each point a row.")
    headings = corrected([parse_heading(key) for key, _ in columns], account)
    if not is_complete(headings, account.melting):
        account.note_headings((heading.text, heading.role) for heading in headings)
        return []
    used = {i: columns[i] for i, heading in enumerate(headings) if heading.role is not Role.IGNORED}
    lengths = {key: len(values) for key, values in used.values() if _is_column(values)}
    if len(set(lengths.values())) > 1:
        listed = ", ".join(f"{quoted(key)} has {length:,}" for key, length in lengths.items())
        raise account.error(f"the columns must have one length, but {listed}.")
    size = max(lengths.values(), default=1)
    limits.enforce("Rows of data", size, limits.ROWS, "Split the data.")
    cells = {place: _cells(key, values, size, account) for place, (key, values) in used.items()}
    for place, (key, values) in enumerate(columns):
        is_flat = _is_column(values) and getattr(values, "ndim", 1) == 1 and len(values) == size
        if place not in cells and (is_flat or isinstance(values, str)):
            cells[place] = _cells(key, values, size, account)
    return [CellTable(account, headings, list(range(1, size + 1)), cells, in_memory=True)]


def _is_column(values: Any) -> bool:
    is_text = isinstance(values, str | bytes)
    return isinstance(values, Sized) and not is_text and getattr(values, "ndim", 1) > 0


def _cells(key: str, values: Any, size: int, account: Account) -> list[Cell]:
    if not _is_column(values):
        return [_cell(values)] * size
    if getattr(values, "ndim", 1) > 1:
        raise account.error(f"{quoted(key)} has {values.ndim} dimensions.", "Flatten it.")
    if hasattr(values, "tolist"):
        values = values.tolist()
    elif hasattr(values, "values"):
        values = values.values()
    return [value if type(value) in (float, str) else _cell(value) for value in values]


def _cell(value: Any) -> Cell:
    if isinstance(value, numbers.Real) and not isinstance(value, bool | int):
        return float(value)
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return "" if value is None else str(value)
