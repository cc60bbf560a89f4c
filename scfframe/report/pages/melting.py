"""What `scfframe melting` has to say."""

import functools
import math
from typing import Any

import numpy as np

from scfframe import registry
from scfframe.base.document import Block, Document, Figure, Section, Table
from scfframe.base.english import listing
from scfframe.jobs.melting import MeltingLine
from scfframe.jobs.melting.fit import MELTING
from scfframe.report.pages.vle_inputs import fluid_inputs
from scfframe.report.render import style
from scfframe.report.render.json_text import Rows

_MOST_TEMPERATURES = 5
_ENDS = {
    "critical-end-point": "The line ends at a critical end point, {}: above that pressure the "
    "solid dissolves without melting.",
    "pressure-maximum": "The line turns back at {}: above that pressure the solid dissolves "
    "without melting.",
    "temperature-limit": "The line is followed to {}, where the gas itself would freeze.",
}


def content(result: MeltingLine) -> dict[str, Any]:
    gas, solute = result.components
    return {
        "solvent": gas.name,
        "solute": solute.name,
        "model": f"{result.system.model.fluid_label} + {registry.label(result.system.model.solid)}",
        "basis": result.basis,
        "points": Rows(result.to_columns()),
        "pure_T": result.pure_T,
        "minimum": result.minimum,
        "end": result.end,
        "melting_pressures": [{"T": T, "P": result.melting_pressure(T)} for T in result.asked_T],
        "errors": result.errors,
        "binaries": {binary.label: binary.value.coefficients for binary in result.binaries},
    }


def document(result: MeltingLine, detailed: bool) -> Document:
    gas, solute = (component.name for component in result.components)
    model = result.system.model
    blocks: list[Block] = [_table(result)]
    if len(result.curve.P):
        caption = f"The melting line of {solute} under {gas}. The solid is stable to its left."
        caption += " The shading is the 90 % band." * (result.basis != "own")
        blocks.append(Figure("melting-line", caption, functools.partial(_draw, result)))
    models = (*model.fluid_models, model.solid, model.solver_of("melting-line"))
    is_saved = detailed and result.basis == "fitted"
    return Document(
        f"Melting of {solute} under {gas}",
        [*_findings(result), _basis(result)],
        [Section("Melting line", blocks), fluid_inputs([result.system.fluid])],
        [each.citation for each in models],
        {"fitted.toml": result.study_text()} if is_saved else {},
    )


def _table(result: MeltingLine) -> Table:
    columns, (gas, solute) = result.to_columns(), result.components
    table = {"P / MPa": columns["P"] / 1e6, "T / K": columns["T"], "T / °C": columns["T"] - 273.15}
    if result.basis != "own":
        table |= {f"90 % {edge} / °C": columns[f"T_{edge}"] - 273.15 for edge in ("low", "high")}
    table |= {name: columns[name] for name in ("x", "y", "status", "reason")}
    caption = (
        f"x is the mole fraction of {gas.name} in the melt, and y that of {solute.name} in the gas."
    )
    return Table("melting-line", caption, table, terminal=list(table)[:-1])


def _findings(result: MeltingLine) -> list[str]:
    gas, solute = (component.name for component in result.components)
    if (lowest := result.minimum) is None:
        return [f"No melting line was found: {np.ravel(result.reason)[0]}."]
    whose = f"In this model, {gas}" if result.basis == "own" else gas
    digits = int(result.basis != "estimated")
    drop, top = result.pure_T - lowest["T"], result.curve.P[-1]
    band = ""
    if math.isfinite(lowest["T_low"]):
        low, high = (lowest[edge] - 273.15 for edge in ("T_low", "T_high"))
        band = f" (90 % band {low:.{digits}f} to {high:.{digits}f} °C)"
    what, pure = f"lowers the melting point of {solute}", _celsius(result.pure_T)
    least = f"{'about ' * (not digits)}{_celsius(lowest['T'], digits)}{band}"
    if drop < 0.5:
        sentences = [f"{whose} hardly {what}, {pure}, up to {_MPa(top)}."]
    else:
        sentences = [f"{whose} {what} from {pure} to {least}, at {_MPa(lowest['P'])}."]
    if band:
        safe = math.floor(float(np.min(result.curve.T - result.curve.half_band)) - 273.15)
        sentences.append(f"To keep it solid up to {_MPa(top)}, stay below {safe} °C.")
    sentences += [_at(result, T) for T in result.asked_T[:_MOST_TEMPERATURES]]
    if (end := result.end)["kind"] in _ENDS:
        ending = _ENDS[end["kind"]].format(f"{_celsius(end['T'], digits)} and {_MPa(end['P'])}")
        if result.basis == "estimated":
            ending = f"The estimate says nothing of pressures above {_MPa(end['P'])}."
        elif result.basis == "fitted" and end["kind"] != "temperature-limit":
            ending = (
                f"The fitted line ends at {_celsius(end['T'])} and {_MPa(end['P'])}. That end is "
                "uncertain, so assume that the solid can still melt at higher pressures."
            )
        sentences.append(ending)
    return sentences


def _at(result: MeltingLine, T: float) -> str:
    if T >= result.pure_T:
        return f"At {_celsius(T)} it is molten with no gas at all."
    P, soonest = result.melting_pressure(T), result.melting_pressure(T, -1)
    if math.isfinite(P):
        caution = f", and perhaps from {_MPa(soonest)}" if soonest < 0.97 * P else ""
        return f"At {_celsius(T)} it melts from {_MPa(P)}{caution}."
    if math.isfinite(soonest):
        return f"At {_celsius(T)} it probably stays solid, but may melt from {_MPa(soonest)}."
    return f"At {_celsius(T)} it stays solid up to {_MPa(result.curve.P[-1])}."


def _basis(result: MeltingLine) -> str:
    model = result.system.model
    title = f"{model.fluid_title}, and {registry.title(model.solid)}"
    if result.basis == "estimated":
        is_guessed = result.components[1].properties["fusion_enthalpy"].origin == "estimated"
        return (
            "This is a rough estimate, by a rule that was tested on six melts, none of them a "
            "drug. To narrow it, measure one melting point under pressure"
            f"{', or give the fusion enthalpy' * is_guessed}."
        )
    if result.basis == "own":
        return f"Model: {title}. It is used as it stands, so the line has no band."
    misses = [
        f"the {kind} to {error['mean_miss']:.1f} {'K' if kind == MELTING else '%'}"
        for kind, error in result.errors.items()
    ]
    return f"Model: {title}. On average it fits {listing(misses)}."


def _celsius(T: float, digits: int = 1) -> str:
    return f"{T - 273.15:.{digits}f} °C"


def _MPa(P: float) -> str:
    return f"{P / 1e6:.3g} MPa"


def _draw(result: MeltingLine, sheet: style.Sheet) -> None:
    axes, curve, colour = sheet.subplots(), result.curve, style.COLOURS[0]
    gaps = 1 + np.flatnonzero(np.diff(curve.P) > 1.5 * np.diff(curve.P).min(initial=np.inf))
    T, P, half = (np.insert(c, gaps, np.nan) for c in (curve.T, curve.P / 1e6, curve.half_band))
    axes.fill_betweenx(P, T - half, T + half, color=colour, alpha=0.18, lw=0)
    if (end := result.end)["kind"] == "critical-end-point":
        T, P = np.append(T, end["T"]), np.append(P, end["P"] / 1e6)
        marked: dict[str, Any] = {"color": colour, "markerfacecolor": "white", "zorder": 3}
        axes.plot(T[-1], P[-1], "o", **marked, label="Critical end point")
    axes.plot(T, P, color=colour, label="Solid, melt and gas")
    points, above = result.measured.solubilities, result.molten[0]
    series = {
        "Measured melting points": result.measured.melting_points,
        "Measured solubilities": points.take(~above),
        "Solubilities above the line": points.take(above),
    }
    for index, (label, own) in enumerate(series.items(), start=1):
        if len(own):
            axes.plot(own.T, own.P / 1e6, linestyle="", label=label, **style.series(index))
    axes.set(xlabel=style.T_LABEL, ylabel=style.P_LABEL)
    axes.set_ylim(bottom=0)
    sheet.legend(loc="outside lower center", ncols=2)
