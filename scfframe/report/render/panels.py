"""Names that `style` holds."""

from typing import Any

from scfframe.report.render import style
from scfframe.report.render.style import (
    DENSITY_LABEL,
    MOST_PANELS,
    P_LABEL,
    Y_LABEL,
    panel_size,
    panels,
    sparse_ticks,
)

__all__ = [
    "DENSITY_LABEL",
    "MOST_PANELS",
    "P_LABEL",
    "Y_LABEL",
    "panel_size",
    "panels",
    "sparse_ticks",
]


def legend(sheet: style.Sheet, every: Any) -> None:
    style.legend(sheet)
