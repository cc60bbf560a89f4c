"""Every property of one substance, and each method's value of it."""

from collections.abc import Mapping, Sequence

import attrs

from scfframe import registry
from scfframe.errors import EstimationError
from scfframe.interfaces.properties import PropertyEstimator
from scfframe.properties.resolver import Resolver
from scfframe.values.components import CURVES, Component, Property

_ORDER = (
    "molar_mass", "Tb", "Tc", "Pc", "Vc", "omega", "Tm", "fusion_enthalpy", "solid_volume",
    "vapour_pressure", "sublimation_pressure",
)  # fmt: skip
_OF_SOLIDS = ("solid_volume", "fishtine", *CURVES)
_ESSENTIAL = ("Tb", "Tc", "Pc")
_ROOM_TEMPERATURE = 293.15


@attrs.frozen
class Answer:
    """What one source says: the properties that it has, and why it has no others."""

    properties: Mapping[str, Property]
    refused: Mapping[str, str]


def best(component: Component, estimators: Sequence[PropertyEstimator] = ()) -> Answer:
    """What a study would use, except that `estimators` win over the databanks.

    A refusal of Tb, Tc or Pc, or else of what an estimator chiefly provides, is raised.
    """
    chosen = [name for estimator in estimators for name in estimator.provides]
    resolver = Resolver(component, estimators, overridden=chosen)
    offered = [
        name for each in registry.available_models(PropertyEstimator) for name in each.provides
    ]
    melting = resolver.measured("Tm")
    if melting is not None and melting.value < _ROOM_TEMPERATURE:
        offered = [name for name in offered if name not in _OF_SOLIDS]
    answer = _answer(resolver, _ordered([*offered, *chosen]))
    essential = [name for name in _ESSENTIAL if name in chosen] or chosen[:1] or ["Tc"]
    lacking = [name for name in essential if name in answer.refused]
    if lacking:
        reason = answer.refused[lacking[0]]
        raise EstimationError(f"{lacking[0]} of {component.name} cannot be estimated. {reason}")
    return answer


def by_method(component: Component, names: Sequence[str]) -> dict[str, Answer]:
    """The measured values of `names`, then each estimator's, chained on its own estimates."""
    measured = map(Resolver(component).measured, names)
    known = {name: found for name, found in zip(names, measured, strict=True) if found}
    answers = {"databank": Answer(known, {})} if known else {}
    for estimator in registry.available_models(PropertyEstimator):
        if provided := [name for name in names if name in estimator.provides]:
            resolver = Resolver(component, [estimator], overridden=estimator.provides)
            answers[estimator.name] = _answer(resolver, provided)
    return answers


def _answer(resolver: Resolver, names: Sequence[str]) -> Answer:
    found, refused = resolver.component, {}
    for name in names:
        try:
            found = resolver.with_property(found, name)
        except EstimationError as refusal:
            refused[name] = str(refusal)
    return Answer({name: found.properties[name] for name in names if name in found}, refused)


def _ordered(names: Sequence[str]) -> list[str]:
    return [name for name in dict.fromkeys([*_ORDER, *sorted(names)]) if name in names]
