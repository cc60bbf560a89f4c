"""Asks a run's recommended model for a solubility, or for the conditions that reach a target."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from scfframe import Study, load_study
from scfframe.interfaces import convert
from scfframe_plugins.app import solutes
from scfframe_plugins.app.forms import Form
from scfframe_plugins.app.records import Record


@attrs.frozen
class Solubility:
    """A number that the model cannot give is NaN, and `reason` then says why."""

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
    """`question` names the solute, the mixture and the state that its answer is for."""

    solute: str
    title: str = ""
    cosolvents: Sequence[str] = ()
    takes_others: bool = False
    can_melt: bool = False
    question: str = ""
    solubility: Solubility | None = None
    design: Mapping[str, Any] | None = None


def calculator(run: Record, models: Sequence[Mapping[str, str]], form: Form) -> Calculator:
    """The field `ask` says which question was put, if any."""
    chosen = next((model for model in models if model["solute"] == form["solute"]), models[0])
    shown = Calculator(chosen["solute"])
    form.is_final = bool(form["ask"])
    with form.blaming(form["ask"] or "model"):
        study = load_study(run.folder / chosen["file"])
        model = study.as_model()
        shown.title, shown.cosolvents = model.title, [each.name for each in model.cosolvents]
        shown.takes_others = model.estimates_cosolvents
        shown.can_melt = "Tm" in model.solute and not model.solute.is_liquid
        mixture = _mixture(shown, form)
        added = " and ".join(f"{100 * x:g} mol % {name}" for name, x in mixture.items())
        fluid = f"{model.solvent.name} with {added}" if added else f"pure {model.solvent.name}"
        shown.question = f"{shown.solute} in {fluid}"
        if form["ask"] == "solubility":
            _solubility(model, mixture, form, shown)
        elif form["ask"] == "conditions":
            _design(study, mixture, form, shown)
    return shown


def _mixture(shown: Calculator, form: Form) -> dict[str, float]:
    fields = {name: f"cosolvent{place}" for place, name in enumerate(shown.cosolvents)}
    mixture = {name: x for name, field in fields.items() if (x := form.fraction(field))}
    for name, x in solutes.named_cosolvent(form).items() if shown.takes_others else ():
        if name.casefold() in map(str.casefold, fields):
            form.refuse("cosolvent", "That one was measured, and has a field of its own.")
        mixture[name] = x
    if sum(mixture.values()) >= 1:
        form.refuse(form["ask"] or "model", "The cosolvents must come to less than 100 mol %.")
    return mixture


def _solubility(model: Any, mixture: Mapping[str, float], form: Form, shown: Calculator) -> None:
    form.need("T", "Give a temperature.")
    form.need("P", "Give a pressure.")
    T, P = form.temperature("T"), form.pressure("P")
    if form.errors:
        return
    found = model.solubility(convert(T, "K", "T"), convert(P, "Pa", "P"), mixture or 0.0)
    # The band and the amounts by mass go with y, which may be the composition of a melt.
    y, by_mass = float(found.y_usable), found.by_mass()
    amounts = 1e3 * by_mass["mass_ratio"][0], by_mass["mass_per_volume"][0]
    with_y = (found.y_low, found.y_high, *amounts)
    low, high, per_kg, per_litre = (float(each) if y == found.y else math.nan for each in with_y)
    told = ("extrapolated", "mixing-replaced", str(found.status))
    warnings = [n.plain for n in found.warnings if n.severity != "routine" and n.code not in told]
    reason = "" if found.status == "ok" else str(found.reason or found.status)
    shown.question += f", at {T} and {P}"
    is_outside = bool(found.extrapolated)
    shown.solubility = Solubility(y, low, high, per_kg, per_litre, is_outside, reason, warnings)


def _design(study: Study, mixture: Mapping[str, float], form: Form, shown: Calculator) -> None:
    form.need("target", "Give the solubility that you need.")
    target, T = form.amount("target"), form.temperature("at")
    if not form.errors:
        shown.question += f", for {target}" + (f" at {T}" if T else "")
        design = study.design(target=target, T=T, cosolvent_fraction=mixture or None, experiments=0)
        shown.design = design.summary()
