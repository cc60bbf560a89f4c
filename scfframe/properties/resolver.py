"""Finds each property that a model needs, and the properties that those need in turn."""

import contextlib
import functools
import math
from collections.abc import Iterable, Mapping, Sequence

import attrs

from scfframe import registry
from scfframe.base.notes import Note, as_note
from scfframe.errors import EstimationError, InputError, MissingPropertyError, PluginError
from scfframe.interfaces.model import Model
from scfframe.interfaces.properties import PropertyEstimator
from scfframe.properties.identity import databanks, identified, unknown_name
from scfframe.values.components import CURVES, DIMENSIONS, Component, Property
from scfframe.values.declared import DeclaredProperty

_Estimators = Sequence[PropertyEstimator]
_RISING = ("Tm", "Tb", "Tc")
_HIGHEST_CREDIBLE_TB = 950.0
"""In K. Past it, unfitted solubilities have missed by five decades or more."""
_OF_A_SOLID = {"state", "sublimation_pressure", "solid_volume"}
_POLYMORPHS_APART = 20.0
"""In K. A melting point further than this from the listed one is worth a second look."""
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


class _Final(_Unavailable):
    """It also says what the other methods can do."""


def resolve(
    component: Component,
    needs: Mapping[str, str],
    estimators: _Estimators = (),
    *,
    optional: Sequence[str] = (),
) -> Component:
    """`component` with each property in `needs`, which maps it to the model that asks for it.

    A property that one of `estimators` provides is estimated by those alone, in their order; any
    other by the default chain. The `optional` properties are added only if a databank has them.
    """
    if "Tm" in (*needs, *optional) and "Tm" in component:
        with contextlib.suppress(InputError):  # A bad SMILES is for those that need it to report.
            component = _with_checked_melting_point(component)
    if all(name in component for name in (*needs, *optional)):
        return component
    resolver = Resolver(component, tuple(estimators))
    found = functools.reduce(resolver.with_measured, optional, resolver.component)
    for name, model in needs.items():
        try:
            found = resolver.with_property(found, name)
        except EstimationError as refusal:
            raise resolver.explain(name, model, refusal) from refusal
    added = found.properties.keys() - {"identity", *component.properties}
    is_told = found.properties.get("identity") is not resolver.component.properties.get("identity")
    return found if added or is_told else component


def complete(
    component: Component, models: Iterable[Model], estimators: _Estimators = ()
) -> Component:
    """`component` with all that some models read, in the units that they declare.

    A property in a model's `defaults` is assumed, and marked so, if it is not known.
    """
    models = list(models)
    needs = {name: f"'{model.name}'" for model in models for name in model.requires}
    component = resolve(component, needs, estimators)
    found = dict(component.properties)
    for model in models:
        for name, value in model.defaults.items():
            found.setdefault(name, Property(value, "assumed", f"the default of {model.name}"))
        for name in (*model.requires, *model.defaults):
            known, where = found[name], f"{name} of {component.name}"
            if isinstance(name, DeclaredProperty):
                given = f"{known.value!r} {known.unit}" if known.unit else known.value
                found[name] = attrs.evolve(known, value=name.value_of(given, where), unit=name.unit)
            elif known.unit:
                raise InputError(
                    f"{where}: '{model.name}' declares no unit for it, so '{known.unit}' cannot be "
                    "converted. Give a bare number."
                )
    return component.with_properties(**found)


def looked_up(component: Component, name: str, default: float = math.nan) -> float:
    """The given value of a property, or a databank's. It is never estimated."""
    known = resolve(component, {}, optional=[name])
    return float(known[name]) if name in known else default


def _with_checked_melting_point(component: Component) -> Component:
    """With a note if a given Tm is far from one that the databank has no doubt about."""
    given = component.properties["Tm"]
    if given.origin != "given" or given.notes:
        return component
    mass = component["molar_mass"] if "molar_mass" in component else None
    listed = _listed_melting_point(component.name, component.smiles, component.cas, mass)
    if listed is None or abs(listed.value - given.value) <= _POLYMORPHS_APART:
        return component
    if any(as_note(note).severity != "routine" for note in listed.notes):
        return component
    ours, theirs = (f"{Tm:.1f} K ({Tm - 273.15:.1f} °C)" for Tm in (given.value, listed.value))
    advice = "Check its unit, and that the solid is not a salt or hydrate."
    if abs(given.value - 273.15 - listed.value) <= _POLYMORPHS_APART:
        advice = "Did you mean kelvin?"
    text = f"Your melting point, {ours}, is used, but the databank has {theirs}. {advice}"
    noted = attrs.evolve(given, notes=(Note(text, "melting-point-differs"),))
    return component.with_properties(Tm=noted)


@functools.lru_cache(maxsize=256)
def _listed_melting_point(
    name: str, smiles: str | None, cas: str | None, mass: float | None
) -> Property | None:
    known = {} if mass is None else {"molar_mass": mass}
    return Resolver(Component(name, smiles, cas, **known)).measured("Tm")


class Resolver:
    """The sources of one substance's properties. No databank is asked for the `overridden` ones."""

    def __init__(
        self,
        component: Component,
        estimators: _Estimators = (),
        overridden: Sequence[str] = (),
        *,
        use_databanks: bool = True,
    ) -> None:
        self.estimators = estimators
        # Counts that the user gives win over a databank's.
        self.overridden = (*overridden, *(["unifac_groups"] if "groups" in component else []))
        self._databanks = databanks() if use_databanks else []
        self._failures: dict[object, _Unavailable] = {}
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
        for databank in self._databanks:
            if found := databank.lookup(cas).get(name):
                return attrs.evolve(found, models=(_key(databank),))
        return None

    def with_measured(self, component: Component, name: str) -> Component:
        """`component` with a databank's value, unless a given Tm, Tb or Tc contradicts it."""
        if name in component:
            return component
        if (found := self.measured(name)) is None:
            return self._with_reason(component, name)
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

    def _with_reason(self, component: Component, name: str) -> Component:
        """`component` with the reason, if any, why no listed value of `name` is used.

        A substance with no melting point may be known to be a liquid.
        """
        is_described = bool(_OF_A_SOLID & _firm(component).keys())
        if name == "Tm" and not is_described and (state := self.measured("state")):
            component = component.with_properties(state=state)
        if name in self.overridden or not (reason := self.measured(f"{name}_set_aside")):
            return component
        known = component.properties.get("identity")
        known = known or Property(component.name, "databank", reason.method)
        notes = tuple(dict.fromkeys((*known.notes, *reason.notes)))
        return component.with_properties(identity=attrs.evolve(known, notes=notes))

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
                self._failures[attempt] = failure
        raise self._failures[attempt].with_traceback(None)

    def _estimated(self, component: Component, name: str, chain: Sequence[str]) -> Component:
        configured = [estimator for estimator in self.estimators if name in estimator.provides]
        tried = configured or self._default_chain(component, name)
        found, refusals = self._first(component, name, tried, chain)
        texts = {label: str(refusal) for label, refusal in refusals.items()}
        reasons = tuple(dict.fromkeys(texts.values()))
        if found is not None and refusals:
            value = found.properties[name]
            notes = (*value.notes, *reasons) if configured else value.notes
            value = attrs.evolve(value, notes=notes, details={**value.details, "refused": texts})
            return found.with_properties(**{name: value})
        if found is not None:
            return found
        if not configured:
            first = next(iter(refusals.values()), _Unavailable(f"No estimator provides {name}."))
            if isinstance(first, _Final) or len(refusals) <= 1:
                raise first
            raise _Final(f"{first} No other method succeeds.")
        reason = " ".join(reasons)
        if any(isinstance(refusal, _Final) for refusal in refusals.values()):
            raise _Final(reason)
        rivals = [each for each in self._default_chain(component, name) if each not in configured]
        if better := self._first(component, name, rivals, chain)[0]:
            method = better.properties[name].method
            raise _Final(f"{reason} The estimator '{method}' can give {name}.")
        raise _Unavailable(reason)

    def _with_estimate(
        self, component: Component, name: str, estimator: PropertyEstimator, chain: Sequence[str]
    ) -> Component:
        """`component` with one estimator's value of `name`, checked against what else is known."""
        for needed in estimator.inputs(name):
            component = self.with_property(component, needed, (*chain, name))
        found = estimator.estimate(name, component)
        if not isinstance(found, Property):
            raise PluginError(
                f"The estimator '{estimator.name}' must return a Property for {name}."
            )
        if name in DIMENSIONS:
            lowest = 0 if DIMENSIONS[name].positive else -math.inf
            if not lowest < found.value < math.inf:
                raise EstimationError(f"Its estimate is unphysical: {name} = {found.value:.5g}.")
        notes = [*found.notes, *estimator.caveats, *self._doubts(component, name, found.value)]
        inputs = found.inputs or estimator.inputs(name)
        used = [component.properties[each] for each in inputs if each in component]
        models = [_key(estimator), *(key for known in used for key in known.models)]
        found = attrs.evolve(
            found,
            origin="assumed" if found.origin == "assumed" else "estimated",
            method=registry.label(estimator),
            inputs=inputs,
            notes=tuple(dict.fromkeys(notes)),
            models=tuple(dict.fromkeys(models)),
        )
        return component.with_properties(**{name: found})

    def explain(self, name: str, model: str, refusal: EstimationError) -> MissingPropertyError:
        """The error for a property that cannot be had, starting with its root cause."""
        component, cause = self.component, self.cause(name, str(refusal))
        need = f"{model} needs {name} of {component.name}"
        example = f", such as {name} = {_EXAMPLES[name]}" if name in _EXAMPLES else ""
        given = {key for key, known in component.properties.items() if known.origin == "given"}
        if not component.smiles and given <= {"Tm", "fusion_enthalpy"}:
            flags = f'--solute "{component.name}" --smiles SMILES'
            typed = f"{need}: for a solute's data add {flags}, or use [components]."
        else:
            typed = f"{need}: give it under [components]{example}."
        return MissingPropertyError(cause, typed=typed)

    def cause(self, name: str, refusal: str) -> str:
        """Why `name` was refused, after any doubt about which substance it was."""
        component = self.component
        doubts = component.properties["identity"].notes if "identity" in component else ()
        if doubts or component.smiles or "groups" in component:
            return " ".join([*doubts, refusal]) if doubts else f"{component.name}: {refusal}"
        unknown = self._ambiguity or unknown_name(component.cas or component.name)
        # A model's own constant is estimated from other properties, not from the structure.
        needs_structure = name in DIMENSIONS or name in CURVES or not component.properties
        return unknown if needs_structure else f"{refusal} {unknown}"

    def _first(
        self, component: Component, name: str, estimators: _Estimators, chain: Sequence[str]
    ) -> tuple[Component | None, dict[str, _Unavailable]]:
        """The outcome of the first estimator that succeeds, and the refusals before it."""
        refusals: dict[str, _Unavailable] = {}
        for estimator in estimators:
            label = registry.label(estimator)
            try:
                return self._with_estimate(component, name, estimator, chain), refusals
            except _Unavailable as missing_input:
                refusals[label] = missing_input
            except EstimationError as refusal:
                reason = str(refusal).rstrip(".")
                refusals[label] = _Unavailable(f"{reason} ('{label}', for {name}).")
        return None, refusals

    def _default_chain(self, component: Component, name: str) -> list[PropertyEstimator]:
        ranked = []
        for estimator in registry.available_models(PropertyEstimator):
            if name in estimator.provides and (rank := estimator.rank(name)) is not None:
                anchors = set(estimator.anchors) & set(estimator.inputs(name))
                known = functools.reduce(self.with_measured, anchors, component)
                if anchors <= _firm(known).keys():
                    ranked.append((rank, estimator))
        return [estimator for _, estimator in sorted(ranked, key=lambda pair: pair[0])]

    def _doubts(self, component: Component, name: str, T: float) -> list[str]:
        """Notes on a temperature that is out of order with the others; Tb >= Tc is refused."""
        if name not in _RISING:
            return []
        known = functools.reduce(self.with_measured, _RISING, component).properties
        fatal = {key: known[key] for key in ("Tb", "Tc") if key in known and name != "Tm"}
        if clash := _disorder(name, T, fatal):
            raise EstimationError(f"Its estimate is unphysical: {clash}.")
        notes: list[str] = []
        Tb = known.get("Tb")
        if name == "Tc" and Tb and Tb.origin == "estimated" and Tb.value > _HIGHEST_CREDIBLE_TB:
            text = (
                "The estimates are far outside their methods' range: they rest on a boiling point "
                f"of {Tb.value:.0f} K, and few have been measured above 660 K. A solubility "
                "calculated from them without a fit can be wrong by many orders of magnitude."
            )
            typed = "Use `scfframe predict`, or fit measured points."
            notes.append(Note(text, "estimates-out-of-range", severity="alarm", typed=typed))
        if clash := _disorder(name, T, known):
            notes.append(_doubt(clash))
        unused = self.measured(name)
        if unused and (clash := _disorder(name, unused.value, _firm(component))):
            text = f"The value from {unused.method} is not used: {clash}."
            notes.append(Note(text, "temperatures-out-of-order"))
        return notes


def _firm(component: Component) -> dict[str, Property]:
    return {key: each for key, each in component.properties.items() if each.origin != "estimated"}


def _key(model: Model) -> str:
    return f"{model.kind}.{model.name}"


def _doubt(clash: str) -> Note:
    return Note(f"{clash}, so one of them may be wrong.", "temperatures-out-of-order")


def _disorder(name: str, value: float, others: Mapping[str, Property]) -> str | None:
    """How a temperature breaks Tm < Tb < Tc, if it does."""
    if name not in _RISING:
        return None
    for other in _RISING:
        if other != name and (known := others.get(other)):
            below = _RISING.index(name) < _RISING.index(other)
            if (value >= known.value) if below else (value <= known.value):
                ours = f"{name} = {value:.5g} K is not {'below' if below else 'above'}"
                return f"{ours} {other} = {known.value:.5g} K ({known.method})"
    return None
