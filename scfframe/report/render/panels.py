"""Figures of one panel, a journal column wide, or of several across a page."""

import math
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.figure

MOST_PANELS = 6
Y_LABEL = "Mole fraction $y$"
P_LABEL = "$P$ / MPa"
DENSITY_LABEL = "Solvent density $ρ$ / kg m⁻³"


def panel_size(count: int) -> tuple[float, float]:
    return (3.5, 2.9) if count == 1 else (7.0, 0.7 + 2.0 * _shape(count)[0])


def panels(
    figure: "matplotlib.figure.Figure", count: int, xlabel: str, ylabel: str
) -> list["matplotlib.axes.Axes"]:
    """Panels that share their vertical axis."""
    rows, columns = _shape(count)
    every = list(figure.subplots(rows, columns, sharey=True, squeeze=False).flat)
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


def sparse_ticks(axes: "matplotlib.axes.Axes") -> None:
    """Round numbers along the horizontal axis, with room between them."""
    axes.locator_params(axis="x", nbins=8, steps=[1, 2, 5, 10])


def legend(figure: "matplotlib.figure.Figure", every: Sequence["matplotlib.axes.Axes"]) -> None:
    """One legend above all panels, where it cannot hide a point."""
    handles: dict[str, Any] = {}
    for axes in every:
        handles |= {
            label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
    if not handles:
        return
    # About seventeen characters fit in an inch, and a handle takes the room of six.
    room = int(17 * figure.get_figwidth())
    for columns in range(max(1, min(len(handles), room // (max(map(len, handles)) + 6))), 0, -1):
        # Matplotlib fills columns first, but a reader goes along rows.
        labels = [label for column in range(columns) for label in list(handles)[column::columns]]
        placed = figure.legend(
            [handles[label] for label in labels],
            [label if "$" in label else textwrap.fill(label, room - 8) for label in labels],
            loc="outside upper center",
            ncols=columns,
            columnspacing=1.0,
            handletextpad=0.4,
        )
        if columns == 1 or placed.get_window_extent().width <= figure.bbox.width:
            return
        placed.remove()


def _shape(count: int) -> tuple[int, int]:
    columns = 2 if count == 4 else min(count, 3)
    return math.ceil(count / columns), columns
