"""The error of every combination of models, as a heat map or a table."""

import statistics
import textwrap
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from scfframe.base.document import Block, Figure, Table, Worded
from scfframe.base.english import counted
from scfframe.fitting.results import Fit
from scfframe.report.render import style

_ROW_AXES = ("eos", "mixing", "estimator")
_MOST_ROWS, _MOST_COLUMNS = 30, 8
_WIDEST_RANGE = 10.0

Cells = dict[tuple[str, str], list[Fit]]


def estimator_table(fits: Sequence[Fit]) -> list[Block]:
    """For fits to each isotherm: sets of estimators against equations and their rules."""
    fits = [fit for fit in fits if fit.options.per_isotherm and "estimator" in fit.candidate.axes]
    fluid_axes = ("eos", "mixing")
    others = [axis for axis in _varying(fits) if axis not in (*fluid_axes, "estimator")]
    errors = {
        (_named(fit, ("estimator", *others)), _named(fit, fluid_axes)): fit.aard_percent
        for fit in fits
    }
    if len(errors) < 2:
        return []
    rows, fluids = (list(dict.fromkeys(key[side] for key in errors)) for side in (0, 1))
    columns: dict[str, Sequence[object]] = {"estimators": rows}
    for fluid in fluids:
        columns[fluid] = [round(errors.get((row, fluid), np.nan), 1) for row in rows]
    caption = "AARD / %, with the parameters fitted to each isotherm."
    return [Table("estimators-against-equations", caption, columns, main=True)]


def heat_map(fits: Sequence[Fit]) -> list[Block]:
    """With several solutes, every cell holds the median over the same ones."""
    fits = [fit for fit in fits if fit.candidate.axes]
    varying = _varying(fits)
    row_axes = [axis for axis in _ROW_AXES if axis in ("eos", *varying)]
    column_axes = [axis for axis in varying if axis not in _ROW_AXES] or ["parameters"]
    cells: Cells = defaultdict(list)
    for fit in fits:
        column = textwrap.fill(_named(fit, column_axes).words, 15, break_long_words=False)
        cells[_named(fit, row_axes).words, column].append(fit)
    several = len({fit.solute for fit in fits}) > 1
    cells, solutes = _like_with_like(cells)
    if len(cells) < 2:
        return []
    errors = {key: statistics.median(fit.aard_percent for fit in own) for key, own in cells.items()}
    best_first = sorted(errors, key=errors.__getitem__)
    rows, columns = (list(dict.fromkeys(key[side] for key in best_first)) for side in (0, 1))
    what = f"median AARD over {counted(len(solutes), 'solute')}" if several else "AARD"
    caption = f"The {what}, in %, of each equation of state (rows), by what is fitted (columns)."
    caption += " Darker is better."
    caption += " A blank was not fitted to all of them." if several else " A blank was not fitted."
    counts = {key: sum(bool(fit.unstable_points) for fit in own) for key, own in cells.items()}
    unstable = {key for key, own in cells.items() if 2 * counts[key] > len(own)}
    if unstable:
        caption += " Brackets mark a fit that is not stable at every point"
        caption += ", for most solutes." if several else "."
    if len(rows) > _MOST_ROWS or len(columns) > _MOST_COLUMNS:
        caption += " Only the best rows and columns are shown."
    rows, columns = sorted(rows[:_MOST_ROWS]), sorted(columns[:_MOST_COLUMNS])
    grid = np.array([[errors.get((row, column), np.nan) for column in columns] for row in rows])
    width = 0.2 + 0.055 * max(map(len, rows)) + 0.8 * len(columns)
    size = (max(3.5, width), 1.0 + max(1.0, 0.21 * len(rows)))

    def draw(sheet: style.Sheet) -> None:
        axes, low = sheet.subplots(), float(np.nanmin(grid))
        # One hopeless combination must not give all the others the same colour.
        high = max(min(float(np.nanmax(grid)), _WIDEST_RANGE * max(low, 1.0)), low + 0.1)
        axes.pcolormesh(grid, vmin=low, vmax=high, edgecolors="white", linewidth=0.6)
        for (i, j), value in np.ndenumerate(grid):
            if np.isfinite(value):
                text = f"{value:.1f}" if value < 1e3 else f"{value:.0e}"
                if (rows[i], columns[j]) in unstable:
                    text = f"({text})"
                colour = "white" if value < low + 0.55 * (high - low) else "black"
                axes.text(j + 0.5, i + 0.5, text, ha="center", va="center", color=colour, size=7)
        axes.set_yticks(np.arange(len(rows)) + 0.5, list(map(style.plain, rows)), size=7)
        labels = ["\n".join(map(style.plain, column.split("\n"))) for column in columns]
        axes.set_xticks(np.arange(len(columns)) + 0.5, labels, size=7)
        axes.invert_yaxis()
        axes.tick_params(length=0, labeltop=True, labelbottom=False)
        axes.spines[:].set_visible(False)

    return [Figure("combinations", caption, draw, size)]


def _varying(fits: Sequence[Fit]) -> list[str]:
    every = dict.fromkeys(axis for fit in fits for axis in fit.candidate.axes)
    return [axis for axis in every if len({fit.candidate.axes.get(axis) for fit in fits}) > 1]


def _named(fit: Fit, axes: Sequence[str]) -> Worded:
    labels, titles = fit.candidate.axes, fit.candidate.axis_titles
    own = [axis for axis in axes if axis in labels]
    return Worded(" + ".join(labels[axis] for axis in own), ", ".join(titles[axis] for axis in own))


def _like_with_like(cells: Cells) -> tuple[Cells, set[str]]:
    """The cells that share at least half of the solutes, with their fits of those alone."""
    solutes = {key: {fit.solute for fit in own} for key, own in cells.items()}
    shared: set[str] = set().union(*solutes.values())
    least = len(shared) / 2
    for own in sorted(solutes.values(), key=len, reverse=True):
        if len(shared & own) > least:
            shared &= own
    kept = {key: own for key, own in cells.items() if solutes[key] >= shared}
    return {key: [f for f in own if f.solute in shared] for key, own in kept.items()}, shared
