"""What `scfframe gas` has to say."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from scfframe.base.document import Block, Document, Section, Table
from scfframe.base.english import listing
from scfframe.equilibria.amounts import molar_mass
from scfframe.equilibria.vle import Choice
from scfframe.interfaces import Model
from scfframe.jobs.antisolvent.results import Expansion, GasCurve, GasResult, summary
from scfframe.report.pages.gas_figures import expansion_figures, solute_figures
from scfframe.report.pages.typed_units import in_units
from scfframe.report.pages.vle_inputs import citations, inputs_section, model_sentence
from scfframe.report.pages.wording import columns_of, rounded, tabled
from scfframe.report.render.json_text import rows

_MOST_SENTENCES, _MOST_ECHOED = 6, 12
_REMARKS = {"ok": "", "none": "stays dissolved", "supersaturated": "cannot dissolve it"}
_SOURCES = {
    "measured": "a measured solubility",
    "expanded": "the measured expanded liquids",
    "predicted": "a solubility predicted from the structure",
    "fitted": "an earlier fit",
    "given": "a given binary parameter",
    "none": "the bare model",
}
_HEADINGS = {
    "P": ("P / MPa", 1e-6),
    "x": ("x", 1),
    "y": ("y", 1),
    "expansion": ("Δv/v / %", 100),
    "total_expansion": ("ΔV/V / %", 100),
    "x_solute_free": ("x, solute-free", 1),
    "x_solute": ("x solute", 1),
    "y_solute": ("y solute", 1),
    "yield": ("yield / %", 100),
}


def content(result: GasResult) -> dict[str, Any]:
    def liquid(part: Expansion | None, choice: Choice | None) -> dict[str, Any]:
        if part is None or choice is None:
            return {}
        model: dict[str, Any] = {"model": choice.label, "model_origin": choice.origin}
        model["error_percent"] = choice.error_percent
        return model | summary(part) | {"points": rows(part.points)}

    curves = [
        {
            "solvent": curve.solvent,
            "T": curve.T,
            "rank": result.rank(curve),
            **liquid(curve.binary, curve.choice),
            "ternary": liquid(curve.ternary, curve.ternary_choice) or None,
            "precipitation": summary(curve.precipitation) or None,
            "one_fluid": curve.one_fluid and rows(curve.one_fluid),
        }
        for curve in result.curves
    ]
    calibrations = [
        {"solvent": each.solvent, "illustration": each.is_illustration}
        | {"liquid": attrs.asdict(each.liquid), "gas": attrs.asdict(each.gas)}
        for each in result.calibrations
    ]
    return {
        "component": result.antisolvent,
        "target_yield": result.target_yield,
        "curves": curves,
        "solubilities": [attrs.asdict(each) for each in result.solubilities],
        "calibrations": calibrations,
    }


def document(result: GasResult, detailed: bool) -> Document:
    curves = result.curves
    choices = [c for curve in curves for c in (curve.choice, curve.ternary_choice) if c]
    # A calibration leaves the label as it was, and the plain model has the better title.
    plain = {curve.choice.label: curve.choice.model for curve in curves}
    deciding = [curve.ternary_choice or curve.choice for curve in curves]
    deciding = [attrs.evolve(c, model=plain.get(c.label, c.model)) for c in deciding]
    whose = f"x and y are the mole fractions of {result.antisolvent} in the liquid and the vapour."
    table = _points("expansion", whose, {c: c.binary.points for c in curves}, result.listed)
    sections = [
        Section("Ranking", [in_units(block, result.units) for block in _ranking(result)]),
        Section("Expansion of the solvent", [*expansion_figures(result), *table]),
    ]
    title = f"{result.antisolvent} as an antisolvent"
    models: list[Model] = [choices[0].model.solver_of("bubble-pressure")]
    if result.solute:
        sections.append(Section(f"With {result.solute}", _with_solute(result, whose)))
        models += [choices[-1].model.solver_of("solid-liquid-vapour"), choices[-1].model.solid]
        title += f" for {result.solute}"
        if len(result.unmeasured) == len(result.calibrations):
            title += ": the yields are an illustration"
    sentences = [*_conclusion(result), *_footing(result), model_sentence(deciding)]
    sections.append(inputs_section(choices))
    return Document(title, sentences, sections, citations(choices, *models))


def _footing(result: GasResult) -> list[str]:
    """What each end of the curves rests on, said once for the solvents that are alike."""
    alike: dict[tuple[str, str], list[str]] = {}
    for each in result.calibrations:
        if each.liquid.n_points or each.gas.n_points or not each.is_illustration:
            alike.setdefault((each.liquid.source, each.gas.source), []).append(each.solvent)
    return [
        f"In {listing(names)}, the start rests on {_SOURCES[liquid]}, and the end in "
        f"{result.antisolvent} on {_SOURCES[gas]}."
        for (liquid, gas), names in alike.items()
    ]


def _with_solute(result: GasResult, whose: str) -> list[Block]:
    ends = [
        {"solvent": each.solvent, "end": name, "rests on": _SOURCES[end.source]}
        | {"points": end.n_points, "AARD / %": round(end.aard_percent, 2)}
        for each in result.calibrations
        for name, end in ((each.solvent, each.liquid), (result.antisolvent, each.gas))
    ]
    caption = "What sets the solute's interaction with each component, and the error that is left."
    tables = tabled("calibration", caption, columns_of(ends))
    liquids = {curve: curve.deciding.points for curve in result.curves}
    tables += _points("saturated-liquid", f"Beside the solid. {whose}", liquids, result.listed)
    caption = "Past the critical point: the saturated fluid, as more antisolvent dilutes it."
    tables += _points("one-fluid", caption, {c: c.one_fluid for c in result.curves if c.one_fluid})
    return [*solute_figures(result), *tables]


def _conclusion(result: GasResult) -> list[str]:
    """At each temperature the solvent of rank 1, and then those that have no rank."""
    winners, others = [], []
    for T, group in itertools.groupby(result.ranking, key=lambda curve: curve.T):
        curves, at = list(group), f"At {result.units.T(T)}"
        ranked = [curve for curve in curves if result.rank(curve)]
        if ranked:
            winners.append(f"{at}, {_winner(result, ranked[0], len(curves) > 1)}")
            if names := [curve.solvent for curve in result.as_good_as(ranked[0])]:
                winners[-1] += f" The model's error is too large to rule out {listing(names)}."
        others += [f"{at}, {_unranked(result, curve)}" for curve in curves[len(ranked) :]]
    sentences = winners + others
    if len(sentences) > _MOST_SENTENCES:
        return [*sentences[:_MOST_SENTENCES], "The ranking has the rest."]
    return sentences


def _winner(result: GasResult, curve: GasCurve, has_rivals: bool) -> str:
    P, gas = result.units.P, result.antisolvent
    if (found := curve.precipitation) is None:
        least = " needs the least pressure: it" if has_rivals else ""
        return (
            f"{curve.solvent}{least} reaches its least molar volume at {curve.P_min / 1e6:.4g} "
            f"MPa, with {100 * curve.x_min:.0f} mol % {gas}."
        )
    text = f"use {curve.solvent}: from" if has_rivals else f"in {curve.solvent}, from"
    if has_rivals and math.isnan(found.P_target):
        text = f"no solvent reaches {_target(result)}, and {curve.solvent} comes nearest: from"
    elif has_rivals and curve.solvent in result.unmeasured:
        text = f"measure {curve.solvent} first, which leads in the bare model: from"
    text += f" {result.charge or f'a saturated solution ({result.start(curve).text})'}, "
    best = f"{math.floor(1000 * found.yield_max) / 10:g} %, at {P(found.P_yield_max)}"
    if math.isnan(found.P_target):
        text += f"the yield is at most {best}, which is short of {_target(result)}."
    else:
        text += f"{_target(result)} is out at {P(found.P_target)}, with "
        text += f"{100 * found.x_target:.3g} mol % {gas}. The yield is at most {best}."
    if found.past_critical:
        return f"{text} That is past the mixture's critical point, where {gas} dilutes one fluid."
    if found.status == "ok":
        return f"{text} Precipitation begins at {P(found.P_onset)}."
    return f"{text} {found.reason.capitalize()}."


def _unranked(result: GasResult, curve: GasCurve) -> str:
    if (found := curve.precipitation) is None:
        return f"{curve.solvent} has no P_min: {curve.binary.reason}."
    if found.status != "supersaturated":
        return f"{curve.solvent} gives no solid: {found.reason}."
    holds = result.start(curve).text
    if curve.solvent in result.unmeasured:
        return (
            f"{curve.solvent} has no rank until it is measured: the bare model dissolves {holds}."
        )
    return f"{curve.solvent} cannot dissolve {result.charge}: it holds {holds}."


def _target(result: GasResult) -> str:
    return f"{100 * (result.target_yield or 0):g} %"


def _ranking(result: GasResult) -> list[Block]:
    curves = result.ranking
    names = {"T / K": [c.T for c in curves], "solvent": [c.solvent for c in curves]}
    ranked = {"rank": [result.rank(curve) for curve in curves], **names}
    meaning = (
        f"Where the liquid's molar volume is least. x is the mole fraction of "
        f"{result.antisolvent}, Δv/v the change of molar volume and ΔV/V that of the whole liquid."
    )
    solute_free = _minima([curve.binary for curve in curves])
    if not result.solute:
        order = " Solvents are ranked at each temperature by the lowest P_min."
        return [Table("ranking", meaning + order, ranked | solute_free)]
    starts = [result.start(curve) for curve in curves]
    found = [curve.precipitation for curve in curves if curve.precipitation]
    outcome = {
        f"dissolves / {starts[0].unit}": [rounded(start.amount, 4) for start in starts],
        f"P for {_target(result)} / MPa": [rounded(each.P_target / 1e6, 4) for each in found],
        "P onset / MPa": [rounded(each.P_onset / 1e6, 4) for each in found],
        "best yield / %": [np.floor(1e4 * each.yield_max) / 100 for each in found],
        "at P / MPa": [each.P_yield_max / 1e6 for each in found],
    }
    remarks = {"remark": [_remark(result, curve) for curve in curves]}
    solubility = {
        "x solute at the start": [start.x for start in starts],
        "g/kg at the start": [_grams_at_the_start(curve) for curve in curves],
    }
    columns = ranked | outcome | solubility | _minima([c.deciding for c in curves]) | remarks
    printed = [*ranked, *list(outcome)[:-1], "P_min / MPa"]
    printed += remarks if any(remarks["remark"]) else ()
    caption = (
        f"Solvents are ranked at each temperature by the pressure that precipitates "
        f"{_target(result)}, at equilibrium. At P_min the saturated liquid's molar volume is least."
    )
    measured = columns_of(
        [
            {"solvent": each.solvent, "at": result.units.T(each.T), "solubility": each.text}
            | {"mole fraction": rounded(each.x, 4)}
            for each in result.solubilities
            if each.measured
        ]
    )
    echoed = measured if len(measured.get("at", ())) <= _MOST_ECHOED else ()
    understood = "The measured solubilities in the pure liquids, as they were understood."
    limit = "From the starting solution, at equilibrium and with no solvent lost."
    return [
        Table("ranking", caption, columns, printed),
        *tabled("measured", understood, measured, echoed),
        *tabled("solute-free", f"Without the solute. {meaning}", names | solute_free),
        *tabled("precipitation", limit, names | outcome | {"status": [f.status for f in found]}),
    ]


def _remark(result: GasResult, curve: GasCurve) -> str:
    found = curve.precipitation
    if curve.solvent in result.unmeasured or found is None:
        return "not measured"
    return "past critical" if found.past_critical else _REMARKS.get(found.status, found.status)


def _grams_at_the_start(curve: GasCurve) -> float:
    x = float(curve.deciding.curve["x_solute"][0])
    solute, solvent = map(molar_mass, (curve.ternary_choice or curve.choice).fluid.components[-2:])
    return rounded(1e3 * x / (1 - x) * solute / solvent, 4)


def _minima(parts: Sequence[Expansion]) -> dict[str, Any]:
    return {
        "P_min / MPa": [part.P_min / 1e6 for part in parts],
        "x": [part.x_min for part in parts],
        "Δv/v / %": [100 * part.expansion_min for part in parts],
        "ΔV/V / %": [100 * part.total_expansion_at_min for part in parts],
        "status": [part.status for part in parts],
    }


def _points(
    name: str, caption: str, parts: Mapping[GasCurve, Mapping[str, Any]], printed: bool = False
) -> list[Table]:
    counts, first = [len(part["P"]) for part in parts.values()], next(iter(parts.values()), {})
    columns = {
        "solvent": np.repeat(np.array([curve.solvent for curve in parts], dtype=object), counts),
        "T / K": np.repeat([curve.T for curve in parts], counts),
    }
    for key in (key for key in (*_HEADINGS, "status", "reason") if key in first):
        heading, factor = _HEADINGS.get(key, (key, 1))
        columns[heading] = np.concatenate([part[key] for part in parts.values()]) * factor
    return tabled(name, caption, columns, list(columns)[:-1] if printed else ()) if parts else []
