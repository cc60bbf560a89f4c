"""Finds each property that a model needs, and the properties that those need in turn."""

import functools
import math
from collections.abc import Mapping, Sequence

import attrs

from scfframe import registry
from scfframe.errors import EstimationError, InputError, MissingPropertyError, PluginError
from scfframe.interfaces.properties import PropertyEstimator
from scfframe.properties.identity import databanks, identified, unknown_name
from scfframe.values.components import DIMENSIONS, Component, Property

_RISING = ("Tm", "Tb", "Tc")
_NO_OTHER = "No other method succeeds."
_BETTER = "The estimator"
_EXAMPLES = {
    "Tc": '"869.3 K"',
    "Pc": '"3.12 MPa"',
    "Vc": '"554 cm3/mol"',
    "omega": "0.353",
    "Tb": '"613 K"',
    "Tm": '"489 K"',
    "molar_mass": '"178.2 g/mol"',
    "solid_volume": '"142.6 cm3/mol"',
    "fusion_enthalpy": '"29.4 kJ/mol"',
    "sublimation_pressure": '{ A = 12.147, B = 4397.6, unit = "Pa" }',
}


class _Unavailable(EstimationError):
    """Every source of a property failed. The message already names the estimators."""


def resolve(
    component: Component,
    needs: Mapping[str, str],
    estimators: Sequence[PropertyEstimator] = (),
    *,
    optional: Sequence[str] = (),
) -> Component:
    """`component` with each property in `needs`, which maps it to the model that asks for it.

    A property that one of `estimators` provides is estimated by those alone, in their order; any
    other by the default chain. The `optional` properties are added only if a databank has them.
    """
    if all(name in component for name in (*needs, *optional)):
        return component
    resolver = Resolver(component, tuple(estimators))
    found = resolver.component
    for name in optional:
        found = resolver.with_measured(found, name)
    for name, model in needs.items():
        try:
            found = resolver.with_property(found, name)
        except EstimationError as refusal:
            raise MissingPropertyError(resolver.explain(name, model, refusal)) from refusal
    return found if found.properties.keys() - {"identity", *component.properties} else component


class Resolver:
    """The sources of one substance's properties. No databank is asked for the `overridden` ones."""

    def __init__(
        self,
        component: Component,
        estimators: Sequence[PropertyEstimator] = (),
        overridden: Sequence[str] = (),
        *,
        use_databanks: bool = True,
    ) -> None:
        self.estimators = estimators
        # Counts that the user gives win over a databank's.
        self.overridden = (*overridden, *(["unifac_groups"] if "groups" in component else []))
        self._databanks = databanks() if use_databanks else []
        self._failures: dict[object, str] = {}
        self._ambiguity = ""
        try:
            self.component = identified(component) if use_databanks else component
        except InputError as error:
            if component.smiles:
                raise InputError(f"The SMILES of {component.name}: {error}") from error
            self.component, self._ambiguity = component, str(error)

    def measured(self, name: str) -> Property | None:
        """The first databank's value of a property."""
        cas = self.component.cas
        if cas is None or name in self.overridden:
            return None
        records = (databank.lookup(cas) for databank in self._databanks)
        return next((record[name] for record in records if name in record), None)

    def with_measured(self, component: Component, name: str) -> Component:
        """`component` with a databank's value, unless a given Tm, Tb or Tc contradicts it."""
        found = None if name in component else self.measured(name)
        if found is None:
            return component
        # A constant that was regressed together with others does not go with another set of them.
        others = [component.properties.get(key) for key in found.inputs]
        if others and all(other and other.origin != "databank" for other in others):
            return component
        if clash := _disorder(name, found.value, _firm(component)):
            # A solid may sublime below its melting point, so that one is kept.
            if name != "Tm":
                return component
            found = attrs.evolve(found, notes=(*found.notes, _doubt(clash)))
        return component.with_properties(**{name: found})

    def with_property(
        self, component: Component, name: str, chain: Sequence[str] = ()
    ) -> Component:
        """`component` with `name` and its inputs, or an `EstimationError`."""
        component = self.with_measured(component, name)
        if name in component:
            return component
        if name in chain:
            raise EstimationError(f"{name} cannot be estimated from itself.")
        # Several methods ask for the same input, and would each repeat its failures.
        attempt = (name, *chain, frozenset(component.properties))
        if attempt not in self._failures:
            try:
                return self._estimated(component, name, chain)
            except _Unavailable as failure:
                self._failures[attempt] = str(failure)
        raise _Unavailable(self._failures[attempt])

    def _estimated(self, component: Component, name: str, chain: Sequence[str]) -> Component:
        configured = [estimator for estimator in self.estimators if name in estimator.provides]
        found, refusals = self._first(
            component, name, configured or self._default_chain(component, name), chain
        )
        if found is not None:
            return _with_refusals(found, name, refusals, as_notes=bool(configured))
        if not refusals:
            raise _Unavailable(f"No estimator provides {name}.")
        if not configured:
            first = next(iter(refusals.values()))
            raise _Unavailable(first if _NO_OTHER in first else f"{first} {_NO_OTHER}")
        reasons = " ".join(dict.fromkeys(refusals.values()))
        rivals = [
            rival for rival in self._default_chain(component, name) if rival not in configured
        ]
        better, _ = self._first(component, name, rivals, chain)
        if better is not None and _BETTER not in reasons:
            reasons += f" {_BETTER} '{better.properties[name].method}' can give {name}."
        raise _Unavailable(reasons)

    def with_estimate(
        self,
        component: Component,
        name: str,
        estimator: PropertyEstimator,
        chain: Sequence[str] = (),
    ) -> Component:
        """`component` with one estimator's value of `name`, checked against what else is known."""
        inputs = estimator.inputs(name)
        for needed in inputs:
            component = self.with_property(component, needed, (*chain, name))
        estimate = estimator.estimate(name, component)
        _check(name, estimate, estimator)
        notes = [*estimate.notes, *estimator.caveats, *self._doubts(component, name, estimate)]
        estimate = attrs.evolve(
            estimate,
            origin="assumed" if estimate.origin == "assumed" else "estimated",
            method=registry.label(estimator),
            inputs=estimate.inputs or inputs,
            notes=tuple(dict.fromkeys(notes)),
        )
        return component.with_properties(**{name: estimate})

    def explain(self, name: str, model: str, refusal: EstimationError) -> str:
        """The message for a property that cannot be had."""
        component = self.component
        reason = str(refusal)
        if "identity" in component and component.cas is None:
            reason = " ".join([*component.properties["identity"].notes, reason])
        elif not component.smiles and "groups" not in component:
            reason = self._ambiguity or unknown_name((component.cas or component.name).strip())
        example = f", such as {name} = {_EXAMPLES[name]}" if name in _EXAMPLES else ""
        return (
            f"{model} needs {name} of {component.name}, which was not given, found or "
            f"estimated. {reason} You can give it under [components] in the study file{example}."
        )

    def _first(
        self,
        component: Component,
        name: str,
        estimators: Sequence[PropertyEstimator],
        chain: Sequence[str],
    ) -> tuple[Component | None, dict[str, str]]:
        """The outcome of the first estimator that succeeds, and the refusals before it."""
        refusals: dict[str, str] = {}
        for estimator in estimators:
            label = registry.label(estimator)
            try:
                return self.with_estimate(component, name, estimator, chain), refusals
            except _Unavailable as missing_input:
                refusals[label] = str(missing_input)
            except EstimationError as refusal:
                refusals[label] = f"'{label}' refuses {name}. {refusal}"
        return None, refusals

    def _default_chain(self, component: Component, name: str) -> list[PropertyEstimator]:
        def anchored(estimator: PropertyEstimator) -> bool:
            needed = set(estimator.anchors) & set(estimator.inputs(name))
            return needed <= _firm(functools.reduce(self.with_measured, needed, component)).keys()

        ranked = [
            (rank, estimator)
            for estimator in registry.available_models(PropertyEstimator)
            if name in estimator.provides
            and (rank := estimator.rank(name)) is not None
            and anchored(estimator)
        ]
        return [estimator for _, estimator in sorted(ranked, key=lambda pair: pair[0])]

    def _doubts(self, component: Component, name: str, estimate: Property) -> list[str]:
        """Notes on a temperature that is out of order with the others; Tb >= Tc is refused."""
        if name not in _RISING:
            return []
        known = functools.reduce(self.with_measured, _RISING, component).properties
        fatal = {key: known[key] for key in ("Tb", "Tc") if key in known and name != "Tm"}
        if clash := _disorder(name, estimate.value, fatal):
            raise EstimationError(f"Its estimate is unphysical: {clash}.")
        notes = []
        if clash := _disorder(name, estimate.value, known):
            notes.append(_doubt(clash))
        if (unused := self.measured(name)) and (
            clash := _disorder(name, unused.value, _firm(component))
        ):
            notes.append(f"The value from {unused.method} is not used: {clash}.")
        return notes


def _firm(component: Component) -> dict[str, Property]:
    return {
        key: found for key, found in component.properties.items() if found.origin != "estimated"
    }


def _doubt(clash: str) -> str:
    return f"{clash}, so one of them may be wrong."


def _disorder(name: str, value: float, others: Mapping[str, Property]) -> str | None:
    """How a temperature breaks Tm < Tb < Tc, if it does."""
    if name not in _RISING:
        return None
    for other in _RISING:
        if other == name or other not in others:
            continue
        below = _RISING.index(name) < _RISING.index(other)
        if (value >= others[other].value) if below else (value <= others[other].value):
            return (
                f"{name} = {value:.5g} K is not {'below' if below else 'above'} "
                f"{other} = {others[other].value:.5g} K ({others[other].method})"
            )
    return None


def _check(name: str, estimate: object, estimator: PropertyEstimator) -> None:
    if not isinstance(estimate, Property):
        raise PluginError(f"The estimator '{estimator.name}' must return a Property for {name}.")
    if name in DIMENSIONS:
        value = estimate.value
        if not math.isfinite(value) or (DIMENSIONS[name].positive and value <= 0):
            raise EstimationError(f"Its estimate is unphysical: {name} = {value:.5g}.")


def _with_refusals(
    component: Component, name: str, refusals: Mapping[str, str], *, as_notes: bool
) -> Component:
    if not refusals:
        return component
    found = component.properties[name]
    notes = tuple(dict.fromkeys(refusals.values())) if as_notes else ()
    details = {**found.details, "refused": dict(refusals)}
    found = attrs.evolve(found, notes=(*found.notes, *notes), details=details)
    return component.with_properties(**{name: found})
