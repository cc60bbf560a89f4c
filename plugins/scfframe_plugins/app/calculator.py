"""Asks a run's recommended model for a solubility, or for the conditions that reach a target."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from scfframe import Study, load_study
from scfframe.interfaces import convert
from scfframe_plugins.app.forms import Form
from scfframe_plugins.app.records import Record


@attrs.frozen
class Solubility:
    """Its numbers are NaN if there is no answer, and `reason` then says why."""

    state: str
    y: float
    y_low: float
    y_high: float
    grams_per_kg: float
    grams_per_litre: float
    is_extrapolated: bool
    reason: str
    warnings: Sequence[str]


@attrs.define
class Calculator:
    title: str = ""
    cosolvents: Sequence[str] = ()
    solubility: Solubility | None = None
    design: Mapping[str, Any] | None = None


def calculator(run: Record, models: Sequence[Mapping[str, str]], form: Form) -> Calculator:
    """The field `ask` says which question was put, if any."""
    chosen = next((model for model in models if model["solute"] == form["solute"]), models[0])
    shown = Calculator()
    form.is_final = True
    with form.blaming(form["ask"] or "model"):
        study = load_study(run.folder / chosen["file"])
        model = study.as_model()
        shown.title, shown.cosolvents = model.title, [each.name for each in model.cosolvents]
        if form["ask"] == "solubility":
            shown.solubility = _solubility(model, shown.cosolvents, form)
        elif form["ask"] == "conditions":
            shown.design = _design(study, form)
    return shown


def _solubility(model: Any, cosolvents: Sequence[str], form: Form) -> Solubility | None:
    form.need("T", "Give a temperature.")
    form.need("P", "Give a pressure.")
    T, P, percentages = form.temperature("T"), form.pressure("P"), {}
    for place, name in enumerate(cosolvents):
        percentages[name] = form.number(f"cosolvent{place}") or 0.0
        if percentages[name] < 0 or sum(percentages.values()) >= 100:
            form.refuse(f"cosolvent{place}", "Cosolvents must come to between 0 and 100 mol %.")
    if form.errors:
        return None
    fractions = {name: percentage / 100 for name, percentage in percentages.items()}
    found = model.solubility(convert(T, "K", "T"), convert(P, "Pa", "P"), fractions or 0.0)
    by_mass = found.by_mass()
    added = [f", with {amount:g} mol % {name}" for name, amount in percentages.items() if amount]
    return Solubility(
        f"{T} and {P}{''.join(added)}",
        float(found.y),
        float(found.y_low),
        float(found.y_high),
        1e3 * float(by_mass["mass_ratio"][0]),
        float(by_mass["mass_per_volume"][0]),
        bool(found.extrapolated),
        "" if math.isfinite(found.y) else str(found.reason or found.status),
        [n.words for n in found.warnings if n.severity != "routine" and n.code != "extrapolated"],
    )


def _design(study: Study, form: Form) -> Mapping[str, Any] | None:
    form.need("target", "Give the solubility that you need.")
    target, T = form.amount("target"), form.temperature("at")
    if form.errors:
        return None
    return study.design(target=target, T=T, experiments=0).summary()
