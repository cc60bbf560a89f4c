"""Tables and maps in the units that a question was asked in."""

from collections.abc import Callable
from typing import Any

import attrs

from scfframe.base.document import Block, Table
from scfframe.report.pages.wording import rounded
from scfframe.report.render import style
from scfframe.study.process_tables import TypedUnits


def in_units(block: Block, units: TypedUnits) -> Block:
    """A printed table shows them in place of K and MPa. Its files have both."""
    if not isinstance(block, Table) or not block.terminal:
        return block
    changes: dict[str, tuple[str, Callable[[float], float]]] = {
        " / K": (units.temperature, lambda T: round(units.in_T(T), 2)),
        " / MPa": (units.pressure, lambda P: rounded(units.in_P(1e6 * P), 4)),
    }
    columns: dict[str, Any] = {}
    renamed = {}
    for heading, cells in block.columns.items():
        columns.setdefault(heading, cells)
        for ending, (unit, convert) in changes.items():
            if heading.endswith(ending):
                renamed[heading] = f"{heading.removesuffix(ending)} / {unit}"
                columns.setdefault(renamed[heading], [convert(float(cell)) for cell in cells])
    printed = dict.fromkeys(renamed.get(heading, heading) for heading in block.printed_columns)
    return attrs.evolve(block, columns=columns, terminal=list(printed))


def axes_in_units(axes: style.Axes, units: TypedUnits) -> None:
    """For a map that was drawn with MPa across and K up."""
    if units.pressure != "MPa":
        axes.xaxis.set_visible(False)
        across = axes.secondary_xaxis("bottom", _linear(units.in_P(0), units.in_P(1e6)))
        across.set_xlabel(f"$P$ / {units.pressure}")
    if units.temperature != "K":
        axes.yaxis.set_visible(False)
        up = axes.secondary_yaxis("left", _linear(units.in_T(0), units.in_T(1)))
        up.set_ylabel(f"$T$ / {units.temperature}")


def _linear(at_zero: float, at_one: float) -> tuple[Callable[[Any], Any], Callable[[Any], Any]]:
    slope = at_one - at_zero
    return lambda value: at_zero + slope * value, lambda shown: (shown - at_zero) / slope
