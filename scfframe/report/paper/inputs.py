"""The table of all that the listed models read and did not fit, with where it came from."""

from collections.abc import Iterator, Mapping

import attrs

from scfframe import registry
from scfframe.base.arrays import Floats
from scfframe.fitting.correlation_candidate import CorrelationCandidate
from scfframe.fitting.eos_candidate import EosCandidate
from scfframe.fitting.fluid_candidate import FluidCandidate
from scfframe.fitting.results import Fit
from scfframe.fitting.terms import BinaryTerm, binary_parameters, words_for
from scfframe.interfaces import Model
from scfframe.properties.citations import citations
from scfframe.report.pages.wording import listing
from scfframe.report.paper.account import Account
from scfframe.report.paper.manuscript import Cell, Footnotes, PaperTable
from scfframe.report.paper.text import (
    Text,
    capitalised,
    cite,
    ranges,
    substance,
    text,
    verbatim,
)
from scfframe.report.paper.values import named_values
from scfframe.thermo.correlation import traced
from scfframe.values.components import Component, Property, declaration, unit_of

_WORDS = {
    "molar_mass": ("M", "molar mass"),
    "sublimation_pressure": ("Psub", "sublimation pressure"),
    "vapour_pressure": ("Pvap", "vapour pressure"),
    "Tb": ("Tb", "normal boiling point"),
}
_MEANINGS = {
    "m": "segment number",
    "sigma": "segment diameter",
    "epsilon_k": "dispersion energy",
    "na": "association sites of type A",
    "nb": "association sites of type B",
    "kappa_ab": "association volume",
    "epsilon_k_ab": "association energy",
    "unifac_groups": "UNIFAC groups",
}
_FORMULA = ("estimator.formula",)
_CRITICAL = {"critical_T": "Tc", "critical_P": "Pc", "critical_density": "Vc"}


@attrs.frozen(eq=False)
class _Input:
    owner: str
    symbol: str
    meaning: str
    unit: str
    known: Property


def inputs_table(account: Account) -> list[PaperTable]:
    footnotes = Footnotes()
    rows: dict[tuple[object, ...], dict[str, Cell]] = {}
    users: dict[tuple[object, ...], list[tuple[str, int]]] = {}
    for system in account.systems:
        for fit in system.listed:
            for each in _inputs(fit):
                if each.known.origin == "assumed" and _is_zero(each.known):
                    footnotes.define(text("A parameter that is neither listed nor fitted is zero."))
                    continue
                row = _row(each, system.plane.candidate.data.T, system.detailed, footnotes)
                key = tuple(tuple(c) if isinstance(c, list) else c for c in row.values())
                rows[key] = row
                users.setdefault(key, []).append(account.labels[fit])
    for shared, labels in users.items():
        each_kind = (ranges([n for own, n in labels if own == kind], kind) for kind in "CE")
        rows[shared]["Used in"] = verbatim(", ".join(filter(None, each_kind)))
    ordered: dict[object, dict[object, list[dict[str, Cell]]]] = {}
    for row in rows.values():
        ordered.setdefault(row["Substance"], {}).setdefault(row["Property"], []).append(row)
    listed = [row for owner in ordered.values() for alike in owner.values() for row in alike]
    caption = text("Inputs of the models that were not fitted, and their origins.")
    return [PaperTable.of("inputs", caption, listed, footnotes)] if listed else []


def has_estimates(account: Account) -> bool:
    every = (each for fit in account.labels for each in _inputs(fit))
    return any(each.known.origin == "estimated" and each.known.models != _FORMULA for each in every)


def _inputs(fit: Fit) -> Iterator[_Input]:
    candidate = fit.candidate
    if isinstance(candidate, CorrelationCandidate):
        correlation = traced(candidate.correlation)
        of_solvent = [name for field, name in _CRITICAL.items() if field in correlation.reads]
        if correlation.reads & {"solvent_molar_mass", "critical_density"}:
            of_solvent.append("molar_mass")
        yield from _properties(candidate.solvent, of_solvent)
        yield from _properties(candidate.solute, list(correlation.properties))
    elif isinstance(candidate, FluidCandidate):
        fitted = {(term.key.name, *term.key.of) for term in candidate.terms}
        fluids = candidate.fluids()
        for place, component in enumerate(candidate.components):
            # A solid's model reads the solute alone, which always comes second.
            models = candidate.models if place == 1 else candidate.model.fluid_models
            names = [name for model in models for name in (*model.requires, *model.defaults)]
            yield from _properties(
                component, [n for n in names if (n, component.name) not in fitted]
            )
        if isinstance(candidate, EosCandidate) and candidate.melting:
            solute = Component(candidate.solute.name, None, None, **candidate.melting.inputs)
            yield from _properties(solute, list(solute.properties))
        declared = binary_parameters(candidate.model.mixing)
        terms = [term for term in candidate.terms if isinstance(term, BinaryTerm)]
        for binary in (binary for fluid in fluids for binary in fluid.binaries):
            if not any(binary.is_for(term.parameter, *term.pair) for term in terms):
                parameter = declared[binary.name]
                yield _Input(
                    " + ".join(map(substance, binary.pair)),
                    parameter.symbol or parameter.name,
                    parameter.meaning or "binary parameter",
                    "",
                    Property(binary.value, binary.origin, binary.method, notes=binary.notes),
                )


def _properties(component: Component, names: list[str]) -> Iterator[_Input]:
    for name in dict.fromkeys(names):
        if (known := component.properties.get(name)) is not None:
            symbol, meaning = _WORDS.get(name) or words_for(declaration(name))
            meaning = _MEANINGS.get(name, meaning)
            yield _Input(substance(component.name), symbol, meaning, unit_of(name, known), known)


def _is_zero(known: Property) -> bool:
    return not any(getattr(known.value, "coefficients", [known.value]))


def _row(each: _Input, T: Floats, detailed: bool, footnotes: Footnotes) -> dict[str, Cell]:
    known, installed = each.known, set(registry.keys())
    models = [registry.load(key) for key in known.models if key in installed]
    value: Cell
    if isinstance(known.value, Mapping):
        value = verbatim(", ".join(f"{n:g} {group}" for group, n in known.value.items()))
    else:
        value = named_values(each.symbol, known.value, each.unit, T, footnotes)
    notes = [caveat for model in models for caveat in model.caveats]
    if detailed:
        notes += known.notes
    return {
        "Substance": verbatim(each.owner),
        "Property": capitalised(each.meaning),
        "Value": value,
        "Origin": _origin(known, models) + footnotes.mark(*map(verbatim, dict.fromkeys(notes))),
    }


def _origin(known: Property, models: list[Model]) -> Text:
    sources = cite(*citations([known]))
    if known.origin == "databank":
        return text("Literature{}", sources or text(": {}", known.method))
    if known.models == _FORMULA:
        return text("From the molecular formula{}", sources)
    if known.origin == "estimated":
        estimators = [m for m in models if m.kind == "estimator" and m.name != "formula"]
        titles = [model.title or model.name for model in estimators]
        return text("Estimated: {}{}", listing(titles, 99) or known.method, sources)
    if known.origin == "fitted":
        return text("Fitted earlier ({}){}", known.method, sources)
    if known.origin == "assumed":
        return text("Assumed")
    return text("Given{}{}", "" if known.method == "given" else f" ({known.method})", sources)
