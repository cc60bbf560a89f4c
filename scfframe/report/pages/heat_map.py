"""The error of every combination of models, as a heat map."""

import functools
import statistics
import textwrap
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from scfframe.base.arrays import Floats
from scfframe.fitting.results import Fit
from scfframe.report.render import style
from scfframe.report.render.document import Block, Figure

if TYPE_CHECKING:
    import matplotlib.figure

_ROW_AXES = ("eos", "mixing", "estimator")
_MOST_ROWS, _MOST_COLUMNS = 30, 8
_WIDEST_RANGE = 10.0

Cells = dict[tuple[str, str], list[Fit]]


def heat_map(fits: Sequence[Fit]) -> list[Block]:
    """With several solutes, a cell holds the median over those that it was fitted to."""
    cells: Cells = defaultdict(list)
    for fit in fits:
        if axes := fit.candidate.axes:
            row = " + ".join(
                axes[key] for key in _ROW_AXES if axes.get(key, "default") != "default"
            )
            column = "\n".join(
                textwrap.fill(f"[{value}]" if key == "parameters" else value, 16)
                for key, value in axes.items()
                if key not in _ROW_AXES
            )
            cells[row, column].append(fit)
    # A median over a few easy solutes would outshine one over all of them.
    solutes = len({fit.solute for own in cells.values() for fit in own})
    cells = {key: own for key, own in cells.items() if 2 * len(own) >= solutes}
    if len(cells) < 2:
        return []
    errors = {key: statistics.median(fit.aard_percent for fit in own) for key, own in cells.items()}
    best_first = sorted(errors, key=errors.__getitem__)
    rows, columns = (list(dict.fromkeys(key[side] for key in best_first)) for side in (0, 1))
    several = solutes > 1
    caption = (
        f"The {'median ' * several}AARD, in %, of each combination with an equation of state. "
    )
    caption += "Fitted parameters are in brackets. A blank was not fitted"
    caption += " to even half of the solutes." if several else "."
    starred = {key for key, own in cells.items() if 2 * _unstable(own) > len(own)}
    if starred:
        caption += " A star marks a fit that is not stable at every point"
        caption += ", for most solutes." if several else "."
    if len(rows) > _MOST_ROWS or len(columns) > _MOST_COLUMNS:
        caption += " Only the best rows and columns are shown."
    rows, columns = sorted(rows[:_MOST_ROWS]), sorted(columns[:_MOST_COLUMNS])
    grid = np.array([[errors.get((row, column), np.nan) for column in columns] for row in rows])
    width = 1.2 + 0.055 * min(max(map(len, rows)), 70) + 0.75 * len(columns)
    size = (max(3.5, width), 0.8 + max(1.0, 0.21 * len(rows)))
    draw = functools.partial(_draw, grid, rows, columns, starred)
    return [Figure("combinations", caption, draw, size)]


def _unstable(fits: Sequence[Fit]) -> int:
    return sum(bool(fit.unstable_points) for fit in fits)


def _draw(
    grid: Floats,
    rows: Sequence[str],
    columns: Sequence[str],
    starred: set[tuple[str, str]],
    figure: "matplotlib.figure.Figure",
) -> None:
    axes, low = figure.subplots(), float(np.nanmin(grid))
    # One hopeless combination must not give all the others the same colour.
    high = max(min(float(np.nanmax(grid)), _WIDEST_RANGE * max(low, 1.0)), low + 0.1)
    mesh = axes.pcolormesh(grid, vmin=low, vmax=high, edgecolors="white", linewidth=0.6)
    for (i, j), value in np.ndenumerate(grid):
        if np.isfinite(value):
            text = f"{value:.1f}" if value < 1e3 else f"{value:.0e}"
            text += "*" * ((rows[i], columns[j]) in starred)
            colour = "white" if value < low + 0.55 * (high - low) else "black"
            axes.text(j + 0.5, i + 0.5, text, ha="center", va="center", color=colour, size=7)
    axes.set_yticks(np.arange(len(rows)) + 0.5, list(map(style.plain, rows)), size=7)
    labels = ["\n".join(map(style.plain, column.split("\n"))) for column in columns]
    axes.set_xticks(np.arange(len(columns)) + 0.5, labels, size=7)
    axes.invert_yaxis()
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)
    figure.colorbar(mesh, label="AARD / %", extend="max" if np.nanmax(grid) > high else "neither")
