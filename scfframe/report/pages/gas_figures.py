"""The figures of a gas-antisolvent study: a colour for each solvent, a dash for each T."""

import functools

import numpy as np

from scfframe.base.arrays import Floats
from scfframe.base.document import Figure
from scfframe.base.temperature_tables import ISOTHERM_WIDTH
from scfframe.jobs.antisolvent.results import GasCurve, GasResult
from scfframe.report.render import style

_FACTORS = {"P": 1e-6, "expansion": 100, "total_expansion": 100, "yield": 100}
_LABELS = {
    "P": style.P_LABEL,
    "expansion": "Change of molar volume $Δv/v$ / %",
    "total_expansion": "Total expansion $ΔV/V$ / %",
    "x_solute": "Solute mole fraction in the liquid",
    "yield": "Yield / %",
}
# Both expansions soar as the liquid nears its critical point, which would flatten the rest.
_CEILINGS = {"expansion": 30.0, "total_expansion": 1000.0}


def expansion_figures(result: GasResult) -> list[Figure]:
    marked = "The relative change of molar volume against {}. A symbol marks the minimum."
    plots = (
        ("expansion-pressure", marked.format("pressure"), "P", "expansion"),
        ("expansion-fraction", marked.format("composition"), "x", "expansion"),
        ("total-expansion", "The growth of the whole liquid.", "P", "total_expansion"),
    )
    draw = functools.partial(_draw, result, False)
    return [Figure(name, caption, functools.partial(draw, *keys)) for name, caption, *keys in plots]


def solute_figures(result: GasResult) -> list[Figure]:
    solubility = "The solubility in the expanded liquid."
    if any(each.measured for each in result.calibrations):
        solubility += " Symbols are measured."
    share = "The part of the dissolved solute that has precipitated."
    if any(curve.past_critical for curve in result.curves):
        share += " An upright line is dilution at one pressure, past the critical point."
    plots = (
        ("solubility", solubility, "x_solute"),
        ("saturated-expansion", "The change of molar volume of the saturated liquid.", "expansion"),
        ("yield", share, "yield"),
    )
    return [
        Figure(name, caption, functools.partial(_draw, result, True, "P", up), main=up == "yield")
        for name, caption, up in plots
    ]


def _draw(result: GasResult, saturated: bool, across: str, up: str, sheet: style.Sheet) -> None:
    fraction = f"Mole fraction of {style.plain(result.antisolvent)} in the liquid"
    axes = sheet.add_subplot(xlabel=_LABELS.get(across, fraction), ylabel=_LABELS[up])
    solvents = list(dict.fromkeys(curve.solvent for curve in result.curves))
    levels = list(dict.fromkeys(curve.T for curve in result.curves))
    # With one solvent, or more temperatures than dashes, colour is better spent on temperature.
    by_temperature = len(solvents) == 1 or len(levels) > max(len(style.LINE_STYLES), len(solvents))
    names = [style.plain(name) for name in solvents], [f"{T:g} K" for T in levels]
    coloured, dashed = names[::-1] if by_temperature else names
    x_factor, y_factor = _FACTORS.get(across, 1), _FACTORS.get(up, 1)
    measured = {each.solvent: each.measured for each in result.calibrations}
    for curve in result.curves:
        part = curve.deciding if saturated else curve.binary
        places = solvents.index(curve.solvent), levels.index(curve.T)
        colour, dash = places[::-1] if by_temperature else places
        look, x, y = style.series(colour), part.curve[across], part.curve[up]
        if up in ("yield", "x_solute") and curve.past_critical:
            x, y = _through_one_fluid(curve, up)
        axes.plot(x_factor * x, y_factor * y, color=look["color"], linestyle=style.dashes(dash))
        if up == "x_solute" and (points := measured[curve.solvent]):
            own = points.take(np.abs(points.T - curve.T) <= ISOTHERM_WIDTH)
            P = np.where(own.x_gas == 0, 0, own.P / 1e6)
            axes.plot(P, own.x_solute, linestyle="none", clip_on=False, in_layout=False, **look)
        if up == "expansion":
            x, y = part.P_min if across == "P" else part.x_min, part.expansion_min
            axes.plot(x_factor * x, y_factor * y, markerfacecolor="white", **look)
    for index, name in enumerate(coloured):
        look = style.series(index) | ({} if up == "expansion" else {"marker": ""})
        axes.plot([], [], label=name, markerfacecolor="white", **look)
    for index, name in enumerate(dashed if len(dashed) > 1 else []):
        axes.plot([], [], color=style.GREY, linestyle=style.dashes(index), label=name)
    axes.legend(title=dashed[0] if len(dashed) == 1 else None)
    axes.set_xlim(left=0)
    low, high = axes.dataLim.intervaly
    if up == "x_solute" and np.isfinite(high):
        axes.set_yscale("log")
    elif up == "yield":
        axes.set_ylim(-2, 102)
    elif high > (ceiling := _CEILINGS.get(up, np.inf)):
        axes.set_ylim(low - 0.05 * (ceiling - low), ceiling)


def _through_one_fluid(curve: GasCurve, key: str) -> tuple[Floats, Floats]:
    """P and the values of the boiling liquid, and then of the one fluid up to its best yield."""
    boiling, beyond = curve.deciding.curve, curve.one_fluid or {}
    before = ~np.logical_or.accumulate(boiling["P"] > beyond["P"][0]) & np.isfinite(boiling["P"])
    after = np.flatnonzero(np.isfinite(beyond[key][: np.nanargmax(beyond["yield"]) + 1]))
    P, values = boiling["P"][before], boiling[key][before]
    # The pressure rises first, and the dilution follows.
    P = np.hstack([P, beyond["P"][0], beyond["P"][after]])
    return P, np.hstack([values, values[-1], beyond[key][after]])
