"""The table of all that the listed models read and did not fit, with where it came from."""

from collections.abc import Mapping

from scfframe import registry
from scfframe.base.arrays import Floats
from scfframe.base.english import listing
from scfframe.fitting.problem import ModelInput
from scfframe.interfaces import Model
from scfframe.properties.citations import citations
from scfframe.report.paper.manuscript import Footnotes, PaperCell, PaperTable
from scfframe.report.paper.modelling import Modelling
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
from scfframe.values.components import Property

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


def inputs_table(modelling: Modelling) -> list[PaperTable]:
    footnotes = Footnotes()
    rows: dict[tuple[object, ...], dict[str, PaperCell]] = {}
    users: dict[tuple[object, ...], list[tuple[str, int]]] = {}
    for system in modelling.systems:
        for fit in system.listed:
            for each in fit.candidate.inputs():
                if each.known.origin == "assumed" and _is_zero(each.known):
                    footnotes.define(text("A parameter that is neither listed nor fitted is zero."))
                    continue
                row = _row(each, system.plane.candidate.data.T, system.detailed, footnotes)
                key = tuple(tuple(c) if isinstance(c, list) else c for c in row.values())
                rows[key] = row
                users.setdefault(key, []).append(modelling.labels[fit])
    for shared, labels in users.items():
        each_kind = (ranges([n for own, n in labels if own == kind], kind) for kind in "CE")
        rows[shared]["Used in"] = verbatim(", ".join(filter(None, each_kind)))
    ordered: dict[object, dict[object, list[dict[str, PaperCell]]]] = {}
    for row in rows.values():
        ordered.setdefault(row["Substance"], {}).setdefault(row["Property"], []).append(row)
    listed = [row for owner in ordered.values() for alike in owner.values() for row in alike]
    caption = text("Inputs of the models that were not fitted, and their origins.")
    return [PaperTable.of("inputs", caption, listed, footnotes)] if listed else []


def has_estimates(modelling: Modelling) -> bool:
    every = (each for fit in modelling.labels for each in fit.candidate.inputs())
    return any(each.known.origin == "estimated" and each.known.models != _FORMULA for each in every)


def _is_zero(known: Property) -> bool:
    return not any(getattr(known.value, "coefficients", [known.value]))


def _row(each: ModelInput, T: Floats, detailed: bool, footnotes: Footnotes) -> dict[str, PaperCell]:
    known, installed = each.known, set(registry.keys())
    models = [registry.load(key) for key in known.models if key in installed]
    value: PaperCell
    if isinstance(known.value, Mapping):
        value = verbatim(", ".join(f"{n:g} {group}" for group, n in known.value.items()))
    else:
        value = named_values(each.symbol, known.value, each.unit, T, footnotes)
    notes = [caveat for model in models for caveat in model.caveats]
    if detailed:
        notes += known.notes
    return {
        "Substance": verbatim(substance(" + ".join(each.of))),
        "Property": capitalised(_MEANINGS.get(each.name, each.meaning)),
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
