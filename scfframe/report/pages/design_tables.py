"""The tables of the design questions. Each function gives none if there is nothing to list."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from scfframe.base.document import Table
from scfframe.fitting.scores import STATUS_MEANINGS
from scfframe.jobs.design.answers import Design, Map, Recovery, Selectivity, State, Sweep, Threshold
from scfframe.jobs.design.search import MOST_COSOLVENT
from scfframe.report.pages.wording import columns_of, filled, fluid_name, rounded, tabled

_MEANINGS = STATUS_MEANINGS | {
    "out-of-range": "the correlation gives no value",
    "miscible": "the two are miscible",
    "liquid": "the solute is a liquid",
    "undetermined": "the data say nothing",
}
_MOST_PRINTED = 24
_BAND = "Low and high are the ends of the 90 % band."


def meaning(status: str) -> str:
    return _MEANINGS.get(status, status)


def crossovers(design: Design) -> list[Table]:
    listed = [
        {
            "cosolvent": each.cosolvent and fluid_name(each.cosolvent, each.cosolvent_fraction),
            "lower T / K": each.T_low,
            "upper T / K": each.T_high,
            "crossover": each.kind,
            "P / MPa": each.P / 1e6,
            "P low / MPa": rounded(each.P_low / 1e6),
            "P high / MPa": rounded(each.P_high / 1e6),
            "y": each.y,
            "extrapolated": each.extrapolated,
            "model": "" if each.model == design.model else each.model,
        }
        for each in design.crossovers
    ]
    caption = "Crossover pressures: where the model's neighbouring isotherms meet."
    return tabled("crossovers", caption, _columns(listed))


def targets(design: Design, printed: int) -> list[Table]:
    """A terminal shows the first `printed` of them, if they are short."""
    asked = (
        (design.least_pressures, "pressure", f"from {design.units.P(*design.P_range)}"),
        (design.least_cosolvents, "cosolvent", f"up to {100 * MOST_COSOLVENT:g} mol %"),
    )
    tables = [_target(design, found, what, searched) for found, what, searched in asked if found]
    return tables[:printed] + [attrs.evolve(each, terminal=False) for each in tables[printed:]]


def _target(design: Design, found: Sequence[Threshold], what: str, searched: str) -> Table:
    unit, factor = ("MPa", 1e-6) if what == "pressure" else ("mol %", 100)
    listed = [
        {
            "cosolvent": each.cosolvent,
            "T / K": each.T,
            "P / MPa": rounded(each.P / 1e6, 5),
            "cosolvent / mol %": rounded(100 * each.cosolvent_fraction, 4),
            f"low / {unit}": rounded(factor * each.low),
            f"high / {unit}": rounded(factor * each.high),
            **_amounts(each, design),
            "status": each.status,
            "extrapolated": each.extrapolated,
            "contradicted": each.contradicted_by is not None or None,
            "model": "" if each.model == design.model else each.model,
        }
        for each in found
    ]
    caption = f"The least {what}, {searched}, at which a stable fluid holds {design.target_text}."
    columns = _columns(listed, "P / MPa", "y")
    if f"low / {unit}" in columns:
        caption += f" {_BAND}"
    if any(each.status == "not-reached" for each in found):
        caption += " Where it is not reached, y is the highest met."
    if what == "pressure" and "cosolvent" not in columns:
        del columns["cosolvent / mol %"]
    hidden = {*_amounts(found[0], design), "model"} - {"y"}
    shown = [heading for heading in columns if heading not in hidden]
    return Table(f"least-{what}", caption, columns, len(found) <= _MOST_PRINTED and shown)


def recovery(design: Design, found: Recovery) -> list[Table]:
    states = {"extractor": found.extractor, "separator": found.separator}
    if found.nearest:
        states["lowest with a footing"] = found.nearest.separator
    listed = [{"vessel": name} | _state(state, design) for name, state in states.items()]
    shown = ("vessel", "T / K", "P / MPa", "y", "g/kg", "g/L", "extrapolated")
    caption = "What the saturated fluid holds in each vessel."
    return tabled("recovery", caption, _columns(listed, "y"), shown)


def selectivity(design: Design, found: Selectivity) -> list[Table]:
    best = [
        {"favoured": each.favoured, "selectivity": rounded(each.selectivity)}
        | {"low": rounded(each.selectivity_low), "high": rounded(each.selectivity_high)}
        | _state(each.state, design)
        | {"extrapolated": each.extrapolated}
        for each in found.best
    ]
    caption = f"The best conditions for each solid, and what dissolves of it there. {_BAND}"
    tables = tabled("selectivity-best", caption, _columns(best), main=True)
    together = _columns(
        [
            {"T / K": each.T, "P / MPa": each.P / 1e6}
            | {f"y of {design.solute}": each.y, f"y of {found.other}": each.y_other}
            | {"measured selectivity": rounded(each.measured)}
            | {"calculated": rounded(each.calculated)}
            | {"low": rounded(each.calculated_low), "high": rounded(each.calculated_high)}
            for each in found.together
        ]
    )
    shown = [heading for heading in together if not heading.startswith("y of ")]
    caption = f"Measured together, beside what is calculated for each solid alone. {_BAND}"
    is_short = len(found.together) <= _MOST_PRINTED
    tables += tabled("selectivity-measured", caption, together, shown if is_short else ())
    low, high = found.selectivity_low, found.selectivity_high
    points = _grid(found, {"selectivity": found.selectivity, "low": low, "high": high})
    caption = f"The mole fraction of {design.solute} over that of {found.other}."
    return tables + tabled("selectivity-points", caption, points)


def solubility_map(design: Design, found: Map, detailed: bool) -> list[Table]:
    best = _columns([_state(found.best, design)] if found.best else [])
    amounts = {"y": found.y, "y low": found.y_low, "y high": found.y_high}
    points = _grid(found, amounts | {"g/kg": 1e3 * found.mass_ratio, "status": found.status})
    tables = tabled("most-soluble", "The most soluble state.", best)
    return tables + tabled("map-points", "The points of the map.", points if detailed else {})


def experiments(design: Design, states: Sequence[State]) -> list[Table]:
    listed = [
        {"order": order} | _state(state, design) | {"T / °C": round(state.T - 273.15, 2)}
        for order, state in enumerate(states, start=1)
    ]
    columns = _columns(listed)
    shown = ("order", "T / K", "T / °C", "P / MPa", "y", "y low", "y high", "extrapolated")
    caption = "The states to measure, the most telling first"
    caption += ", with the y to expect." if "y" in columns else "."
    return tabled("experiments", caption, columns, shown)


def sweeps(found: Sequence[Sweep]) -> list[Table]:
    points = [
        {"cosolvent": s.cosolvent, "T / K": s.T, "P / MPa": s.P / 1e6}
        | {"cosolvent / mol %": round(100 * x, 6), "y": s.y[i], "status": s.status[i]}
        | {"y low": s.y_low[i], "y high": s.y_high[i], "extrapolated": bool(s.extrapolated[i])}
        for s in found
        for i, x in enumerate(s.cosolvent_fraction.tolist())
    ]
    stretches = [
        {"cosolvent": s.cosolvent, "T / K": s.T, "P / MPa": s.P / 1e6}
        | {"from / mol %": round(100 * first, 6), "to / mol %": round(100 * last, 6)}
        | {"what happens": meaning(status)}
        for s in found
        for first, last, status in s.stretches
    ]
    caption = "Stretches of the sweeps where the solute is not beside one solvent-rich fluid."
    tables = tabled("two-phase-stretches", caption, _columns(stretches))
    caption = "The points of the sweeps. The cosolvent fraction is solute-free."
    return tables + tabled("cosolvent-sweep-points", caption, _columns(points, "y"))


def _state(state: State, design: Design) -> dict[str, Any]:
    return {
        "T / K": rounded(state.T, 5),
        "P / MPa": rounded(state.P / 1e6, 4),
        **_amounts(state, design),
        "status": "" if state.status in ("ok", "no-model") else state.status,
        "extrapolated": state.extrapolated,
        "model": "" if state.model == design.model else state.model,
    }


def _amounts(each: State, design: Design) -> dict[str, float]:
    amounts = {
        "y": each.y,
        "y low": each.y_low,
        "y high": each.y_high,
        "mass fraction": each.mass_fraction,
        "g/kg": 1e3 * each.mass_ratio,
        "g/L": each.mass_per_volume,
        f"kg {design.solvent} per kg": each.solvent_per_product,
    }
    return {name: rounded(value, 3) for name, value in amounts.items()}


def _grid(found: Map | Selectivity, tables: dict[str, Any]) -> dict[str, Any]:
    T, P = np.meshgrid(found.T, found.P / 1e6, indexing="ij")
    every = {"T / K": T, "P / MPa": P, **tables, "extrapolated": found.extrapolated}
    return {name: table.ravel() for name, table in every.items()}


def _columns(listed: Sequence[dict[str, Any]], *kept: str) -> dict[str, Any]:
    return filled(columns_of(listed), *kept)
