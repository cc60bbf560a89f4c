"""Small pieces of English, and of tables, that several reports share."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from scfframe.base.document import Table, Worded

if TYPE_CHECKING:
    from scfframe.fitting.results import Fit


def span(values: Iterable[float], form: str = ".3g") -> str:
    """As in "1.2 to 3.4", or one number if they look the same."""
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(format(value, form) for value in (ordered[0], ordered[-1])))


def percent(value: float) -> str:
    return f"{value:.1f} %" if 0.1 <= value < 1e4 else f"{value:.2g} %"


def rounded(value: float, digits: int = 3) -> float:
    """For a table that should not suggest more precision than there is."""
    return float(f"{value:.{digits}g}") if math.isfinite(value) else value


def fluid_name(cosolvent: str, fraction: float) -> str:
    return f"{100 * fraction:.4g} mol % {cosolvent}" if cosolvent else "no cosolvent"


def substance(name: str) -> str:
    return re.sub(r"(?<!\S)CO2(?!\S)", "CO₂", name)


def model_cell(fit: "Fit") -> Worded:
    return Worded(fit.model, fit.title)


def model_name(fit: "Fit", starts_sentence: bool = False) -> str:
    name = fit.title
    if not fit.knows_phases:
        name += " (a correlation)"
    return name[0].upper() + name[1:] if starts_sentence else name


def columns_of(
    rows: Sequence[Mapping[str, Any]],
    optional: Sequence[str] = (),
    unless_alike: Sequence[str] = (),
) -> dict[str, Any]:
    """Rows as a table's columns.

    An `optional` one is left out if it is empty throughout, and one of `unless_alike` if it never
    changes.
    """
    columns = {key: [row[key] for row in rows] for key in (rows[0] if rows else ())}
    idle = [key for key in optional if not any(columns.get(key, ()))]
    idle += [key for key in unless_alike if len(set(columns.get(key, ()))) == 1]
    return {key: cells for key, cells in columns.items() if key not in idle}


def transposed(headings: Iterable[str], rows: Iterable[Sequence[Any]]) -> dict[str, Any]:
    """Rows of cells as a table's columns. With no row there is no column."""
    return dict(zip(headings, zip(*rows, strict=True), strict=False))


def filled(columns: Mapping[str, Any], *kept: str) -> dict[str, Any]:
    """Without those that hold only None, "" or NaN, unless they are to be `kept`."""

    def is_empty(cell: Any) -> bool:
        return cell in (None, "") or (isinstance(cell, float) and math.isnan(cell))

    return {key: own for key, own in columns.items() if key in kept or not all(map(is_empty, own))}


def tabled(
    name: str,
    caption: str,
    columns: Mapping[str, Any],
    printed: Iterable[str] = (),
    main: bool = False,
) -> list[Table]:
    """The table, unless it has no column. A terminal shows those of `printed` that it has."""
    shown = [heading for heading in printed if heading in columns]
    return [Table(name, caption, columns, shown or False, main)] if columns else []
