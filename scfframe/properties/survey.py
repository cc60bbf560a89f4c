"""Every property of one substance, and each method's value of it."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from scfframe import registry
from scfframe.base.notes import Note, as_note
from scfframe.base.results import Result
from scfframe.errors import EstimationError
from scfframe.interfaces import EoS
from scfframe.interfaces.properties import PropertyEstimator
from scfframe.properties.resolver import Resolver
from scfframe.values.components import CURVES, DIMENSIONS, Component, PressureCurve, Property

_ORDER = (
    "molar_mass", "Tb", "Tc", "Pc", "Vc", "omega", "Tm", "fusion_enthalpy", "solid_volume",
    "vapour_pressure", "sublimation_pressure",
)  # fmt: skip
_OF_SOLIDS = {"solid_volume", "fishtine", *CURVES}
_ESSENTIAL = ("Tb", "Tc", "Pc")
_ROOM_TEMPERATURE = 293.15
TEMPERATURES = np.array([308.15, 318.15, 328.15])
"""Where a curve is tabulated."""


@attrs.frozen
class Answer:
    """What one source says: the properties that it has, and why it has no others."""

    properties: Mapping[str, Property]
    refused: Mapping[str, str]


@attrs.frozen(eq=False)
class Survey(Result):
    """What a study would use for one `compound`, and what each method says."""

    page = "estimate"

    compound: Component
    """With every property that could be had."""
    best: Answer

    @functools.cached_property
    def methods(self) -> dict[str, Answer]:
        """The measured values, then each estimator's, chained on its own estimates."""
        names, compound = [*self.best.properties, *self.best.refused], self.compound
        given = {key: each for key, each in compound.properties.items() if each.origin == "given"}
        bare = Component(compound.name, compound.smiles, compound.cas, **given)
        measured = Resolver(bare).measured
        known = {name: found for name in names if (found := measured(name))}
        answers = {"databank": Answer(known, {})} if known else {}
        for estimator in registry.available_models(PropertyEstimator):
            if provided := [name for name in names if name in estimator.provides]:
                resolver = Resolver(bare, [estimator], overridden=estimator.provides)
                answers[estimator.name] = _answer(resolver, provided)[1]
        return answers

    def own_notes(self) -> list[Note]:
        """Each once, with the properties that it concerns."""
        concerned: dict[Note, list[str]] = {}
        for name, found in self.best.properties.items():
            for note in caveats(found):
                concerned.setdefault(as_note(note, "source", "routine"), []).append(name)
        for name, reason in self.best.refused.items():
            concerned.setdefault(Note(f"no value. {reason}", "no-value"), []).append(name)
        # Here, what the substance is taken to be is never a footnote.
        about = [self.compound.properties.get(name) for name in ("identity", "state")]
        doubts = [Note(text, as_note(text).code) for each in about if each for text in each.notes]
        return [*doubts, *(note.about(", ".join(names)) for note, names in concerned.items())]

    def to_columns(self) -> dict[str, Any]:
        found = self.best.properties
        fields = ("value", "origin", "method")
        columns = {field: [getattr(known, field) for known in found.values()] for field in fields}
        return {"property": list(found), **columns}


def caveats(found: Property) -> tuple[str, ...]:
    is_curve = isinstance(found.value, PressureCurve)
    return (*found.notes, *(found.value.warnings(TEMPERATURES) if is_curve else ()))


def survey(component: Component, estimators: Sequence[PropertyEstimator] = ()) -> Survey:
    """As in a study, except that `estimators` win over the databanks.

    A refusal of Tb, Tc or Pc, or else of what an estimator chiefly provides, is raised.
    """
    chosen = [name for estimator in estimators for name in estimator.provides]
    resolver = Resolver(component, estimators, overridden=chosen)
    compound, answer = _answer(resolver, _usual(resolver))
    essential = [name for name in _ESSENTIAL if name in chosen] or chosen[:1] or ["Tc"]
    if lacking := [name for name in essential if name in answer.refused]:
        cause = resolver.cause(lacking[0], answer.refused[lacking[0]])
        raise EstimationError(f"{cause} So its {lacking[0]} cannot be estimated.")
    return Survey(compound, answer)


def completed(component: Component, estimators: Sequence[PropertyEstimator] = ()) -> Component:
    """With every usual property that a study could have for it, and those of `estimators`."""
    resolver = Resolver(component, estimators)
    return _answer(resolver, _usual(resolver))[0]


def _usual(resolver: Resolver) -> list[str]:
    """What its estimators provide, and all that others offer but a single model's own constants."""
    equations = registry.available_models(EoS)
    left_out = {name for eos in equations for name in (*eos.requires, *eos.defaults)}
    left_out -= DIMENSIONS.keys()
    melting = resolver.component.properties.get("Tm") or resolver.measured("Tm")
    if melting is not None and melting.value < _ROOM_TEMPERATURE:
        left_out |= _OF_SOLIDS
    others = [each for each in registry.available_models(PropertyEstimator) if each.surveyed]
    names = {name for each in others for name in each.provides} - left_out
    names.update(*(each.provides for each in resolver.estimators))
    return [name for name in dict.fromkeys([*_ORDER, *sorted(names)]) if name in names]


def _answer(resolver: Resolver, names: Sequence[str]) -> tuple[Component, Answer]:
    found, refused = resolver.component, {}
    for name in names:
        try:
            found = resolver.with_property(found, name)
        except EstimationError as refusal:
            refused[name] = str(refusal)
    had = {name: found.properties[name] for name in names if name in found}
    return found, Answer(had, refused)
