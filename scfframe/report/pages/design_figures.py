"""The figures of the design questions. A map has pressure across and temperature up."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from scfframe.base.arrays import Flags, Floats
from scfframe.base.document import Figure
from scfframe.base.temperature_tables import ISOTHERM_WIDTH
from scfframe.jobs.design.answering import in_fluid
from scfframe.jobs.design.answers import Design, Experiments, Map, Selectivity, State, Together
from scfframe.jobs.design.search import MOST_COSOLVENT, along_cosolvent
from scfframe.report.pages.typed_units import axes_in_units
from scfframe.report.pages.wording import fluid_name
from scfframe.report.render import style
from scfframe.values.measurements import SolubilityData

_MAP_SIZE = (5.2, 3.9)
_REGIONS = (
    ("melt", ("melt", "no-solid"), "////"),
    ("two fluids", ("two-fluids",), "\\\\\\\\"),
    ("miscible", ("miscible",), "...."),
)
_DECADES_SHOWN, _MOST_NUMBERS = 4, 40


def solubility_map(design: Design, found: Map) -> list[Figure]:
    if not (rows := np.isfinite(found.y).any(axis=1)).any():
        return []
    fluid = fluid_name(found.cosolvent, found.cosolvent_fraction)
    caption = f"The solubility of {design.solute} in {design.solvent} with {fluid}"
    data = design.measured and in_fluid(design.measured, found.cosolvent, found.cosolvent_fraction)
    if np.ptp(found.T[rows]) <= 2 * ISOTHERM_WIDTH:
        caption += ", and its 90 % band. "
        caption += "The data give the model one temperature only, so there is no map."
        draw = functools.partial(_draw_isotherm, design, found, data)
        return [Figure("map", caption, draw, main=True)]
    caption += ". At a crossover, heating turns from lowering it to raising it, or back."
    if design.measured is not None:
        caption += " Paler colours are extrapolated."
    if not (found.phases == "ok").any():
        caption += " With no sound equation of state, a melt or a second fluid would not show."
    draw = functools.partial(_draw_map, design, found, data)
    return [Figure("map", caption, draw, _MAP_SIZE, main=design.selectivity is None)]


def _draw_map(design: Design, found: Map, data: SolubilityData | None, sheet: style.Sheet) -> None:
    P = found.P / 1e6
    axes = _filled(sheet, found, found.y, style.Y_LABEL)
    for label, statuses, hatch in _REGIONS:
        region = np.isin(found.phases, statuses) | np.isin(found.status, statuses)
        if region.any():
            axes.contourf(P, found.T, region, [0.5, 2], colors="none", hatches=[hatch])
            axes.fill([], [], fill=False, hatch=hatch, linewidth=0.5, label=label)
    ln_y = np.log(found.y)
    slopes, middles = np.diff(ln_y, axis=0), (found.T[1:] + found.T[:-1]) / 2
    _line(axes, P, middles, slopes, "crossover", color="black", linestyle="--")
    excess, label = ln_y - np.log(found.target), style.plain(design.target_text)
    _line(axes, P, found.T, excess, label, color=style.COLOURS[1], linestyle="-", linewidth=1.8)
    if data:
        _mark(axes, data.T, data.P, "measured", marker="o", markersize=3)
    if route := design.recovery:
        vessels = ("extractor", route.extractor, "^"), ("separator", route.separator, "v")
        for name, state, marker in vessels:
            if found.P[0] <= state.P <= found.P[-1]:
                _mark_states(axes, [state], name, marker, 11)
    if design.experiments:
        _number(axes, design.experiments)
    axes.set(xlim=P[[0, -1]], ylim=found.T[[0, -1]])
    axes_in_units(axes, design.units)
    style.legend(sheet)


def _draw_isotherm(
    design: Design, found: Map, data: SolubilityData | None, sheet: style.Sheet
) -> None:
    axes, P, row = sheet.subplots(), found.P / 1e6, np.isfinite(found.y).sum(axis=1).argmax()
    axes.fill_between(P, found.y_low[row], found.y_high[row], alpha=0.2, linewidth=0)
    axes.plot(P, found.y[row], label=f"{found.T[row]:.5g} K")
    if design.target_text:
        axes.plot(P, found.target[row], label=style.plain(design.target_text))
    if data:
        _mark(axes, data.y, data.P, "measured", marker="o")
    axes.set(xlabel=style.P_LABEL, ylabel=style.Y_LABEL, yscale="log")
    style.legend(sheet)


def selectivity(design: Design, found: Selectivity) -> list[Figure]:
    def draw(sheet: style.Sheet) -> None:
        label = style.plain(f"Selectivity for {design.solute}")
        axes, ln_ratio = _filled(sheet, found, found.selectivity, label), np.log(found.selectivity)
        _line(axes, found.P / 1e6, found.T, ln_ratio, "equally soluble", color="black")
        mixed = [each for each in found.together if math.isfinite(each.measured)]
        _mark_states(axes, mixed, "measured together", "o", 3)
        box = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.6}
        above: dict[str, Any] = {"xytext": (0, 6), "textcoords": "offset points", "ha": "center"}
        for point in mixed[:_MOST_NUMBERS]:
            place = point.P / 1e6, point.T
            axes.annotate(f"{point.measured:.3g}", place, size=6.5, bbox=box, **above)
        for each, marker, size in zip(found.best, "*D", (12, 7), strict=False):
            _mark_states(axes, [each.state], style.plain(f"best for {each.favoured}"), marker, size)
        axes_in_units(axes, design.units)
        style.legend(sheet)

    caption = (
        f"The mole fraction of {design.solute} over that of {found.other}, each as if it were "
        "alone. Paler colours are extrapolated for one or both."
    )
    if found.together:
        caption += " The numbers are the selectivities that were measured with both in one cell."
    return [Figure("selectivity", caption, draw, _MAP_SIZE, main=True)] if found.best else []


def experiments(design: Design, found: Experiments) -> list[Figure]:
    """With a model they stand on its map instead."""

    def draw(sheet: style.Sheet) -> None:
        axes = sheet.add_subplot(xlabel=style.P_LABEL, ylabel=style.T_LABEL)
        _number(axes, found)
        if (measured := design.measured) is not None:
            _mark(axes, measured.T, measured.P, "measured", marker="o")
            style.legend(sheet)
        axes.margins(0.1)
        axes_in_units(axes, design.units)

    caption = "The states to measure, numbered in order."
    return [] if design.map else [Figure("experiments", caption, draw)]


def sweeps(design: Design, measured: SolubilityData | None) -> Figure:
    found = design.sweeps
    names = list(dict.fromkeys(sweep.cosolvent for sweep in found))[: style.MOST_PANELS]

    def draw(sheet: style.Sheet) -> None:
        every = style.panels(sheet, len(names), "Cosolvent / mol %", style.Y_LABEL)
        for axes, name in zip(every, names, strict=True):
            for index, sweep in enumerate(each for each in found if each.cosolvent == name):
                look, x = style.series(index), 100 * sweep.cosolvent_fraction
                axes.plot(
                    x, sweep.y, style.dashes(index), color=look["color"], label=f"{sweep.T:g} K"
                )
                for first, last, _ in sweep.stretches:
                    foot, ends = 0.015 + 0.025 * index, (100 * first - 0.25, 100 * last + 0.25)
                    axes.axvspan(*ends, foot, foot + 0.018, color=look["color"], linewidth=0)
                if measured is not None:
                    points = along_cosolvent(measured, sweep)
                    place = (100 * points.cosolvent_fraction, points.y)
                    axes.plot(*place, linestyle="none", clip_on=False, in_layout=False, **look)
            if measured is not None:
                top = measured.cosolvent_fraction[measured.cosolvent == name].max(initial=0)
                axes.axvspan(100 * top, 100, color=style.GREY, alpha=0.08, linewidth=0)
            axes.set(xlim=(0, 100 * MOST_COSOLVENT), title=style.plain(name))
            axes.margins(y=0.12)
        if any(np.isfinite(each.y).any() for each in found if each.cosolvent in names):
            every[0].set_yscale("log")
        style.legend(sheet)

    caption = f"The solubility against the cosolvent fraction at {found[0].P / 1e6:g} MPa"
    titles = dict.fromkeys(design.titles[sweep.model] for sweep in found)
    caption += f", from {' and '.join(titles)}."
    if measured is not None:
        caption += " Symbols are measured, and the grey area is beyond the data."
    if any(sweep.stretches for sweep in found):
        caption += " Bars at the foot mark where an isotherm has no value, in its colour."
    doubts = [note.words for note in design.notes if note.code == "unidentifiable"]
    size = style.panel_size(len(names))
    return Figure("cosolvent-sweep", " ".join([caption, *doubts]), draw, size)


def _filled(sheet: style.Sheet, found: Map | Selectivity, values: Floats, label: str) -> style.Axes:
    """Colours on a logarithmic scale, veiled where they are extrapolated."""
    from matplotlib import colors

    axes = sheet.add_subplot(xlabel=style.P_LABEL, ylabel=style.T_LABEL)
    T, P, outside = found.T, found.P / 1e6, found.extrapolated
    levels = _levels(values, outside)
    norm = colors.BoundaryNorm(levels, 256, extend="both")
    filled = axes.contourf(P, T, np.ma.masked_invalid(values), levels, norm=norm, extend="both")
    bar = sheet.colorbar(filled, ax=axes, label=label, ticks=levels)
    bar.set_ticklabels([f"{level:g}" for level in levels])
    if outside.any():
        # A level just above zero puts the edge on the last measured node, and not halfway on.
        axes.contourf(P, T, outside, [0.01, 2], colors="white", alpha=0.5)
        _line(axes, P, T, outside - 0.01, "measured range", color="black", linewidth=0.6)
    return axes


def _levels(values: Floats, outside: Flags) -> list[float]:
    """Round numbers, about ten, over the measured range if the map has any of it."""
    known = np.isfinite(values)
    shown = values[known & ~outside] if (known & ~outside).any() else values[known]
    high = float(shown.max()) * 1.001
    low = max(float(shown.min()) / 1.001, high / 10**_DECADES_SHOWN)
    decades = math.log10(high / low)
    steps: Sequence[float] = (1, 2, 5) if decades > 2 else (1, 1.5, 2, 3, 5, 7)
    if decades < 1.1:
        steps = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
    powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 1)
    every = np.array([float(f"{step}e{power}") for power in powers for step in steps])
    first, last = np.searchsorted(every, [low, high])
    levels: list[float] = every[first - 1 : last + 1].tolist()
    return levels


def _line(axes: style.Axes, P: Floats, T: Floats, values: Any, label: str, **look: Any) -> None:
    """Where `values` is zero, if it is anywhere."""
    if (values > 0).any() and (values < 0).any():
        plural: dict[str, Any] = {f"{name}s": [value] for name, value in look.items()}
        axes.contour(P, T, np.ma.masked_invalid(values), [0], **plural)
        axes.plot([], [], label=label, **look)


def _mark(axes: style.Axes, up: Any, P: Any, label: str, **look: Any) -> None:
    if len(up):
        white: dict[str, Any] = {"markerfacecolor": "white", "markeredgecolor": "black"}
        axes.plot(np.divide(P, 1e6), up, linestyle="none", label=label, zorder=4, **white, **look)


def _mark_states(
    axes: style.Axes, states: Sequence[State | Together], label: str, marker: str, size: int
) -> None:
    _mark(axes, [s.T for s in states], [s.P for s in states], label, marker=marker, markersize=size)


def _number(axes: style.Axes, found: Experiments) -> None:
    _mark_states(axes, found.states, "measure next", "s", 9)
    for order, state in enumerate(found.states, start=1):
        place = state.P / 1e6, state.T
        axes.annotate(str(order), place, ha="center", va="center_baseline", size=6.5, zorder=5)
