"""The values in a table: lined up, made plain, and rounded for reading."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from scfframe.base.document import Rounded, in_words
from scfframe.base.prose import Text
from scfframe.report.render.text import one_line

MISSING = "–"
_USUAL_DIGITS, _TYPED_DIGITS, _MOST_DIGITS = 4, 6, 8
_ROWS_AT_ONCE = 10_000


class PrintedColumn(NamedTuple):
    """A column as a reader sees it."""

    heading: str
    cells: Sequence[str]
    numeric: bool

    def spelt(self, respell: Callable[[str], str]) -> "PrintedColumn":
        return PrintedColumn(respell(self.heading), list(map(respell, self.cells)), self.numeric)


def row_count(columns: Mapping[str, Any]) -> int:
    """The common length of the columns. A single value stands for a whole column."""
    lengths = {name: _length(column) for name, column in columns.items() if _is_column(column)}
    if len(set(lengths.values())) > 1:
        raise ValueError(f"The columns of a table differ in length: {lengths}")
    return next(iter(lengths.values()), 1 if columns else 0)


def values(column: Any, start: int, stop: int) -> list[Any]:
    """Rows `start` to `stop` of a column as Python objects, with None for NaN."""
    if not _is_column(column):
        return [_unboxed(column)] * (stop - start)
    if not hasattr(column, "dtype"):
        return [_unboxed(value) for value in column[start:stop]]
    import numpy as np

    part = np.asarray(column).flat[start:stop]
    if part.dtype == object:
        return [_unboxed(value) for value in part]
    if part.dtype.kind == "f":
        part = np.where(np.isnan(part), np.array(None), part)
    return list(part.tolist())


def in_parts(columns: Mapping[str, Any]) -> Iterator[list[list[Any]]]:
    """The `values` of a few rows at a time, so that memory does not grow with the table."""
    count = row_count(columns)
    for start in range(0, count, _ROWS_AT_ONCE):
        yield [values(each, start, min(start + _ROWS_AT_ONCE, count)) for each in columns.values()]


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def as_text(value: Any, number: Callable[[Any], str] = str) -> str:
    """One cell, or nothing for a missing one."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return ", ".join(as_text(_unboxed(item), number) for item in value)
    return number(value) if is_number(value) else str(value)


def readable(columns: Mapping[str, Any], limit: int) -> list[PrintedColumn]:
    """The first `limit` rows, with numbers rounded alike down each column."""
    shown = min(row_count(columns), limit)
    return [_readable(heading, values(column, 0, shown)) for heading, column in columns.items()]


def _readable(heading: str, column: list[Any]) -> PrintedColumn:
    number = _number_style([value for value in column if is_number(value)])
    cells = [MISSING if value is None else _cell(value, number) for value in column]
    numeric = all(value is None or is_number(value) for value in column)
    return PrintedColumn(_cell(heading, number), cells, numeric)


def _cell(value: Any, number: Callable[[Any], str]) -> str:
    if isinstance(value, Text):
        return value
    if isinstance(value, Rounded):
        return value.printed
    return one_line(in_words(value) if isinstance(value, str) else as_text(value, number))


def _number_style(numbers: list[float]) -> Callable[[float], str]:
    finite = [number for number in numbers if math.isfinite(number)]
    sizes = [abs(number) for number in finite if number]
    if not sizes or all(isinstance(number, int) for number in finite):
        return _on_its_own
    smallest, largest = min(sizes), max(sizes)
    typed = [digits for digits in map(_typed_digits, sizes) if digits]
    all_typed = len(typed) == len(sizes)
    digits = max(typed) if all_typed else _telling_digits(finite)
    if smallest < 1e-3 and largest <= 1:
        return lambda number: f"{number:.{digits - 1}e}" if number else "0"
    if smallest < 1e-3 or largest >= 1e6 or largest > 1e3 * smallest:
        return _on_its_own
    if all_typed:
        decimals = max(n - 1 - _exponent(size) for n, size in zip(typed, sizes, strict=True))
    else:
        decimals = max(digits - 1 - _exponent(largest), digits - 2 - _exponent(smallest))
    return lambda number: f"{number:.{max(decimals, 0)}f}"


def _on_its_own(number: float) -> str:
    if isinstance(number, int):
        return str(number)
    if not number or not math.isfinite(number):
        return f"{number:g}"
    digits = _typed_digits(number) or _USUAL_DIGITS
    if 1e-3 <= abs(number) < 1e6:
        return f"{number:.{max(digits - 1 - _exponent(number), 0)}f}"
    return f"{number:.{digits - 1}e}"


def _typed_digits(number: float) -> int | None:
    """The digits of a number short enough to have been typed, such as 308.15, to keep them all."""
    mantissa = f"{abs(number):.11e}".partition("e")[0].replace(".", "").rstrip("0")
    return len(mantissa) if len(mantissa) <= _TYPED_DIGITS else None


def _telling_digits(numbers: list[float]) -> int:
    """Enough digits that the rows of a fine grid do not look the same."""

    def distinct(digits: int) -> int:
        return len({f"{number:.{digits - 1}e}" for number in numbers})

    wanted = distinct(_MOST_DIGITS) / 2
    return next(n for n in range(_USUAL_DIGITS, _MOST_DIGITS + 1) if distinct(n) >= wanted)


def _exponent(number: float) -> int:
    return int(f"{number:.11e}".partition("e")[2])


def _is_column(column: Any) -> bool:
    is_listed = isinstance(column, Sequence) and not isinstance(column, str)
    return is_listed or getattr(column, "ndim", 0) > 0


def _length(column: Any) -> int:
    return int(column.size) if hasattr(column, "dtype") else len(column)


def _unboxed(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    return None if isinstance(value, float) and math.isnan(value) else value
