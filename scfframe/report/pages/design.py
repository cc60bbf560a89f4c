"""What `scfframe design` says, and the design section of the other reports."""

import math
from collections.abc import Sequence
from typing import Any, TypeVar

import attrs
import numpy as np

from scfframe.base.document import Block, Document, Section, Table
from scfframe.base.english import counted, listing
from scfframe.jobs.design.answers import (
    Contradiction,
    Design,
    Dissolved,
    Experiments,
    Map,
    Recovery,
    Selectivity,
    State,
    Together,
)
from scfframe.jobs.design.search import MOST_COSOLVENT
from scfframe.models.cosolvents import CosolventRanking
from scfframe.report.pages import design_figures as figures
from scfframe.report.pages import design_tables as tables
from scfframe.report.pages.prediction import ranking_table, state_in_words
from scfframe.report.pages.typed_units import in_units
from scfframe.report.pages.wording import fluid_name, rounded
from scfframe.report.render.json_text import rows
from scfframe.values.measurements import SolubilityData

_SWEPT = ("cosolvent_fraction", "y", "y_low", "y_high", "status", "extrapolated")
Answer = TypeVar("Answer", bound=Dissolved)


def content(result: Design) -> dict[str, Any]:
    names = ("map", "recovery", "selectivity", "experiments")
    parts = {name: (part := getattr(result, name)) and attrs.asdict(part) for name in names}
    ranking = result.cosolvent_ranking
    return design_json(result) | parts | {"cosolvent_ranking": ranking and ranking.to_dict()}


def design_json(design: Design) -> dict[str, Any]:
    sweeps = [
        {"T": s.T, "P": s.P, "cosolvent": s.cosolvent, "model": s.model}
        | {"points": rows({name: getattr(s, name) for name in _SWEPT})}
        for s in design.sweeps
    ]
    plain = ("solute", "model", "eos_model", "T", "P_range", "target", "target_text")
    listed = ("crossovers", "least_pressures", "least_cosolvents")
    return {
        **{name: getattr(design, name) for name in plain},
        **{name: [attrs.asdict(each) for each in getattr(design, name)] for name in listed},
        "sweeps": sweeps,
        "warnings": list(design.warnings),
    }


def document(result: Design, detailed: bool) -> Document:
    found, route, pair, advice = result.map, result.recovery, result.selectivity, result.experiments
    subject = f"{result.solute} in {result.solvent}" if result.solute else result.solvent
    within = _within(found) if found else _within(advice.states[0]) if advice else ""
    sentences: list[str] = []
    sections: list[Section] = []

    def add(heading: str, *parts: Sequence[Block], terminal: bool = True) -> None:
        blocks = [in_units(block, result.units) for part in parts for block in part]
        sections.append(Section(heading, blocks, terminal))

    add("Target", tables.targets(result, printed=2 if within else 1))
    if ranking := result.cosolvent_ranking:
        sentences.append(ranking.verdict_at(_at(result, ranking)))
        add("Choice of a cosolvent", [ranking_table(ranking, _at(result, ranking))])
    add("Recovery", tables.recovery(result, route) if route else [])
    if pair:
        sentences += _selectivity_sentences(result, pair)
        add("Selectivity", figures.selectivity(result, pair), tables.selectivity(result, pair))
    sentences += [*(_recovery_sentences(result, route) if route else []), target_sentence(result)]
    if found:
        sentences.append(_best_sentence(result, found))
        listed = tables.solubility_map(result, found, detailed)
        add("Map", figures.solubility_map(result, found), listed)
    sentences.append(_crossover_sentence(result))
    add("Crossovers", tables.crossovers(result))
    add("Cosolvents", _sweep_blocks(result, result.measured), terminal=False)
    if advice:
        sentences.append(_experiments_sentence(result, advice))
        listed = tables.experiments(result, advice.states)
        add("What to measure next", figures.experiments(result, advice), listed)
    title = f"{'Design for' if found else 'Experiments with'} {subject}{within}"
    return Document(title, [*sentences, _model_sentence(result)], sections, result.citations)


def design_blocks(design: Design, measured: SolubilityData | None = None) -> list[Block]:
    """Doubts come before the numbers that they are about."""
    return [
        *design.warnings,
        target_sentence(design),
        _crossover_sentence(design),
        *tables.crossovers(design),
        *tables.targets(design, printed=2),
        *_sweep_blocks(design, measured),
    ]


def design_tables(design: Design, solute: str, model: str) -> list[Block]:
    """For a report on many solutes: the answers alone, with their warnings in the captions."""
    note = " ".join([f"From {model}.", *(note.words for note in design.notes)])
    return [
        Table(f"{table.name}-{solute}", f"{table.caption} {note}", table.columns, terminal=False)
        for table in (*tables.crossovers(design), *tables.targets(design, printed=0))
    ]


def target_sentence(design: Design) -> str:
    """The mildest way to the target in the first fluid, a measured one if there is any."""
    if not design.least_pressures:
        return ""
    target, units = f"The target, {design.target_text},", design.units
    own = _in_first_fluid(design.least_pressures)
    within = _within(own[0])
    if not (reached := [answer for answer in own if answer.status != "not-reached"]):
        text = f"{target} is not reached{within} up to {units.P(design.P_range[1])}."
        if all(math.isnan(answer.y) for answer in own):
            text = (
                f"{target} cannot be sought{within}: the model has no solubility at these states."
            )
        others = [*design.least_cosolvents, *design.least_pressures]
        if helped := [answer for answer in others if answer.status != "not-reached"]:
            best = min(helped, key=lambda a: (bool(a.extrapolated), a.cosolvent_fraction, a.P))
            share = rounded(best.cosolvent_fraction, 2)
            mixture = fluid_name(best.cosolvent if share else "", share)
            text += f" It is reached with {mixture} at {_at(design, best)}{_aside(best)}."
    else:
        best = min(reached, key=lambda answer: (bool(answer.extrapolated), answer.P))
        own, where = [best], _at(design, best)
        if best.status == "exceeded":
            text = f"{target} is exceeded{within} at {where}, the lowest pressure searched."
        elif best.status == "miscible":
            text = f"{target} is passed{within} at {where}, where the two become miscible."
        else:
            band = _aside(best, units.in_P(best.low), units.in_P(best.high), f" {units.pressure}")
            text = f"{target} needs {units.P(best.P)} at {units.T(best.T)}{within}{band}"
            text += f"{_solvent_use(design, best)}."
    if point := next((each.contradicted_by for each in own if each.contradicted_by), None):
        side = "reaches it" if point.y >= point.y_target else "falls short"
        text += f" But the measured point at {_at(design, point)} {side}."
    return text


def _best_sentence(design: Design, found: Map) -> str:
    if (best := found.best) is None:
        if np.isfinite(found.y).any():
            return f"The model gives no solubility at {design.units.T(*design.T)}."
        events = listing(map(tables.meaning, found.status.ravel()), word="or")
        return f"The model gives no solubility anywhere on the map: {events}."
    text = "Without extrapolating" if best.extrapolated is False else "On the map"
    if list(design.T) == [best.T]:
        text += " and at this temperature"
    text += f", {design.solute} dissolves best{_within(best)} at {_at(design, best)}: "
    text += f"y = {best.y:.3g}{_aside(best, best.y_low, best.y_high)}"
    if math.isfinite(best.mass_ratio):
        text += f", or {rounded(1e3 * best.mass_ratio):g} g/kg"
    text += f"{_solvent_use(design, best)}."
    if (mixes := (found.status == "miscible").any(axis=0)).any():
        text += f" From {design.units.P(found.P[mixes][0])} on it can be miscible."
    return text


def _recovery_sentences(design: Design, found: Recovery) -> list[str]:
    route = f"from {_at(design, found.extractor)} to {_at(design, found.separator)}"
    if found.status == "ok":
        return [f"Going {route} recovers {_recovered(design, found)}."]
    if found.status == "bound":
        least = f"{math.floor(100 * found.recovery_low)} % of what dissolves{_aside(found)}"
        text = f"Going {route} recovers at least {least}{_solvent_use(design, found, 'at most ')}."
        return [text, f"That is a bound: {found.reason}."]
    if found.status == "none":
        return [f"Nothing is recovered {route}: {found.reason}."]
    sentences = [f"No recovery can be given {route}: {found.reason}."]
    if nearest := found.nearest:
        sentences.append(
            "The lowest separator pressure with a footing is "
            f"{design.units.P(nearest.separator.P)}, which recovers {_recovered(design, nearest)}."
        )
    return sentences


def _recovered(design: Design, found: Recovery) -> str:
    """Rounded down, so that nothing short of all reads as 100 %."""
    share, low, high = (
        math.floor(1000 * value) / 10 if math.isfinite(value) else value
        for value in (found.recovery, found.recovery_low, found.recovery_high)
    )
    band = _aside(found, low, high, " %")
    return f"{share:g} % of what dissolves{band}{_solvent_use(design, found)}"


def _selectivity_sentences(design: Design, found: Selectivity) -> list[str]:
    if not found.best:
        return [f"The models of {design.solute} and {found.other} share no state on the map."]
    sentences = [
        f"At {_at(design, each.state)}, {each.favoured} dissolves best against "
        f"{found.other if each.favoured == design.solute else design.solute}: the selectivity is "
        f"{rounded(each.selectivity):g}{_aside(each, each.selectivity_low, each.selectivity_high)}."
        for each in found.best
    ]
    if mixed := [each for each in found.together if math.isfinite(each.measured)]:
        top = max(mixed, key=lambda each: each.measured)
        sentences.append(
            f"Measured together, the selectivity is at most {top.measured:.3g}, at "
            f"{_at(design, top)}, where {top.calculated:.3g} is calculated."
        )
    return sentences


def _experiments_sentence(design: Design, found: Experiments) -> str:
    scope = f"{design.units.T(*found.T_range)} and {design.units.P(*found.P_range)}"
    first, count = found.states[0], len(found.states)
    if math.isnan(found.narrowing):
        return f"To cover {scope} with {counted(count, 'point')}, begin at {_at(design, first)}."
    return (
        f"Measure next at {_at(design, first)}. The {counted(count, 'state')} below should cut "
        f"the curve's uncertainty over {scope} by {100 * found.narrowing:.0f} %."
    )


def _model_sentence(design: Design) -> str:
    if not design.model:
        return ""
    text = f"From {design.titles[design.model]}"
    if design.eos_model:
        text += f"; what that cannot say is from {design.titles[design.eos_model]}"
    if found := design.selectivity:
        text += f". For {found.other}, from {design.titles[found.other_model]}"
    return f"{text}."


def _crossover_sentence(design: Design) -> str:
    """About the first fluid that has an upper crossover; empty with fewer than two isotherms."""
    if not design.can_cross:
        return ""
    upper = [crossing for crossing in design.crossovers if crossing.kind == "upper"]
    if not upper:
        searched = design.units.P(*design.P_range)
        return f"The model's stable states have no upper crossover from {searched}."
    own = _in_first_fluid(upper)
    fluid = fluid_name(own[0].cosolvent, own[0].cosolvent_fraction)
    doubt = " (extrapolated)" if any(each.extrapolated for each in own) else ""
    temperatures = design.units.T(own[0].T_low, own[-1].T_high)
    return (
        f"With {fluid}, the isotherms from {temperatures} "
        f"cross at {design.units.P(*(each.P for each in own))}{doubt}. Above that, heating raises "
        "the solubility; just below, it lowers it."
    )


def _sweep_blocks(design: Design, measured: SolubilityData | None) -> list[Block]:
    if not (sweeps := design.sweeps):
        return []
    names = listing(sweep.cosolvent for sweep in sweeps if sweep.stretches)
    events = (tables.meaning(status) for sweep in sweeps for _, _, status in sweep.stretches)
    sentence = (
        f"At {sweeps[0].P / 1e6:g} MPa, from 0 to {100 * MOST_COSOLVENT:g} mol % of cosolvent, "
        f"there are stretches with {names} where {listing(events, word='or')}."
    )
    return [sentence if names else "", figures.sweeps(design, measured), *tables.sweeps(sweeps)]


def _in_first_fluid(answers: Sequence[Answer]) -> list[Answer]:
    fluid = answers[0].cosolvent, answers[0].cosolvent_fraction
    return [each for each in answers if (each.cosolvent, each.cosolvent_fraction) == fluid]


def _within(answer: Dissolved | Map) -> str:
    return answer.cosolvent and f" with {fluid_name(answer.cosolvent, answer.cosolvent_fraction)}"


def _at(design: Design, state: State | Contradiction | Together | CosolventRanking) -> str:
    return state_in_words(state.T, state.P, design.units)


def _aside(answer: Any, low: float = math.nan, high: float = math.nan, unit: str = "") -> str:
    """Its band, if it has one, and whether it is extrapolated."""
    parts = []
    if math.isfinite(low + high):
        parts.append(f"90 % band {rounded(low):.4g} to {rounded(high):.4g}{unit}")
    elif not math.isnan(low):
        parts.append(f"90 % band {rounded(low):g}{unit} or more")
    if answer.extrapolated:
        parts.append("extrapolated")
    return f" ({'; '.join(parts)})" if parts else ""


def _solvent_use(design: Design, answer: State | Recovery, bound: str = "") -> str:
    if not math.isfinite(amount := answer.solvent_per_product):
        return ""
    figure = f"{rounded(amount):,.0f}" if amount >= 100 else f"{amount:.3g}"
    return f", with {bound}{figure} kg of {design.solvent} for each kg of product"
