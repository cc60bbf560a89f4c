"""The look of every figure: one journal column, legible in grey and to colour-blind readers."""

import math
import textwrap
from typing import TYPE_CHECKING, Any, TypeAlias

from scfframe.report.render.text import printable

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.figure

Sheet: TypeAlias = "matplotlib.figure.Figure"
Axes: TypeAlias = "matplotlib.axes.Axes"

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
"""Okabe and Ito's palette, without the yellow that is faint on white."""
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "<", ">")
LINE_STYLES = ("-", "--", "-.", ":")
GREY = "#666666"
GUIDE: dict[str, Any] = {"color": GREY, "linewidth": 0.6, "zorder": 0}
"""The look of a line that only guides the eye, such as parity."""
MOST_PANELS = 6
T_LABEL, P_LABEL, Y_LABEL = "$T$ / K", "$P$ / MPa", "Mole fraction $y$"
DENSITY_LABEL = "Solvent density $ρ$ / kg m⁻³"

_LABEL_LENGTH = 120
_ZERO_WIDTH_SPACE = "\u200b"


def series(index: int) -> dict[str, Any]:
    """The `color` and `marker` of a series. A pair recurs only after 63 series."""
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)]}


def dashes(index: int) -> str:
    return LINE_STYLES[index % len(LINE_STYLES)]


def plain(text: str) -> str:
    """A user's text as a matplotlib label that shows just as it was written."""
    label = printable(text)
    if len(label) > _LABEL_LENGTH:
        label = label[: _LABEL_LENGTH - 1] + "…"
    label = label.replace("$", r"\$")
    # A legend drops labels that start with an underscore.
    return _ZERO_WIDTH_SPACE + label if label.startswith("_") else label


def panel_size(count: int) -> tuple[float, float]:
    return (3.5, 2.9) if count == 1 else (7.0, 0.7 + 2.0 * _shape(count)[0])


def panels(sheet: Sheet, count: int, xlabel: str, ylabel: str) -> list[Axes]:
    """Panels that share their vertical axis."""
    rows, columns = _shape(count)
    every = list(sheet.subplots(rows, columns, sharey=True, squeeze=False).flat)
    for place, axes in enumerate(every):
        if place >= count:
            axes.remove()
            continue
        sparse_ticks(axes)
        if place + columns >= count:
            axes.set_xlabel(xlabel)
        if place % columns == 0:
            axes.set_ylabel(ylabel)
    return every[:count]


def sparse_ticks(axes: Axes) -> None:
    """Round numbers along the horizontal axis, with room between them."""
    axes.locator_params(axis="x", nbins=8, steps=[1, 2, 5, 10])


def legend(sheet: Sheet) -> None:
    """One legend above all panels, where it cannot hide a point."""
    handles: dict[str, Any] = {}
    for lines, labels in (axes.get_legend_handles_labels() for axes in sheet.axes):
        handles.update(zip(labels, lines, strict=True))
    if not handles:
        return
    # About seventeen characters fit in an inch, and a handle takes the room of six.
    room = int(17 * sheet.get_figwidth())
    for columns in range(max(1, min(len(handles), room // (max(map(len, handles)) + 6))), 0, -1):
        # Matplotlib fills columns first, but a reader goes along rows.
        labels = [label for column in range(columns) for label in list(handles)[column::columns]]
        placed = sheet.legend(
            [handles[label] for label in labels],
            [label if "$" in label else textwrap.fill(label, room - 8) for label in labels],
            loc="outside upper center",
            ncols=columns,
            columnspacing=1.0,
            handletextpad=0.4,
        )
        if columns == 1 or placed.get_window_extent().width <= sheet.bbox.width:
            return
        placed.remove()


def _shape(count: int) -> tuple[int, int]:
    columns = 2 if count == 4 else min(count, 3)
    return math.ceil(count / columns), columns
