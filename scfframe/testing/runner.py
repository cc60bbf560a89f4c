"""Chooses the properties of a model's kind, and runs them."""

import inspect
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import attrs

from scfframe import registry
from scfframe.base import hooks
from scfframe.errors import InputError, PluginError, TracingError, did_you_mean
from scfframe.interfaces import Correlation, EquilibriumSolver, Model, Predictor, SolidModel
from scfframe.interfaces.fluids import ActivityModel, EoS, MixingRule, ParameterSet
from scfframe.interfaces.properties import Databank, PropertyEstimator
from scfframe.testing import empirical, estimators, fluids, lookups, physical, solids, solvers
from scfframe.testing.specimen import Extras, Specimen, equation_for
from scfframe.thermo.system import mixing_rule

_Properties = Sequence[Callable[[Any], None]]

_OF_THE_MODEL_ITSELF: dict[type[Model], _Properties] = {
    PropertyEstimator: estimators.PROPERTIES,
    Correlation: empirical.CORRELATION_PROPERTIES,
    Predictor: empirical.PREDICTOR_PROPERTIES,
    Databank: lookups.DATABANK_PROPERTIES,
    ParameterSet: lookups.PARAMETER_SET_PROPERTIES,
}


@attrs.frozen
class Verdict:
    """How a model fared on one property. `failure` is None if the property holds."""

    property: str
    claim: str
    failure: str | None


def check(model: Model | type[Model] | str, properties: Extras | None = None) -> None:
    """Raise an `AssertionError` that names each broken invariant and its smallest failing state.

    `model` is a model, its class, its name or `kind.name`. `properties` gives any that it needs
    and that no databank has, as values for CO2, ethanol and decane: `{"m": [2.07, 2.38, 4.66]}`.
    """
    __tracebackhide__ = True
    model = find(model)
    failures = [f"- {v.property}: {v.failure}" for v in verdicts(model, properties) if v.failure]
    if failures:
        raise AssertionError("\n".join([f"{model.kind}.{model.name} fails:", *failures]))


def verdicts(model: Model | type[Model] | str, properties: Extras | None = None) -> list[Verdict]:
    """What `check` finds, as data."""
    model = find(model)
    offered = [(model, test) for test in _offered_invariants(model)]
    specimen, own = _plan(model, properties or {})
    if not own and not offered:
        raise InputError(
            f"No invariants are known for {model.kind}.{model.name}.",
            remedy="There are some for each of scfframe's interfaces. A plugin that brings a new "
            "kind of problem brings its own, through the hook `scfframe_invariants`.",
        )
    found: list[Verdict] = []
    for subject, test in [(specimen, test) for test in own] + offered:
        name, claim = test.__name__.replace("_", " "), inspect.getdoc(test) or ""
        verdict = Verdict(name, claim.partition("\n")[0], None)
        try:
            test(subject)
        except TracingError as error:  # Every other property would only repeat it.
            return [*found, attrs.evolve(verdict, failure=str(error))]
        except Exception as error:  # noqa: BLE001  A plugin can fail in any way: that is a verdict.
            verdict = attrs.evolve(verdict, failure=_describe(error))
        found.append(verdict)
    return found


def _offered_invariants(model: Model) -> list[Callable[[Any], None]]:
    """Those that plugins add. A broken plugin is named, and stops no other."""
    for key in hooks.installed(hooks.INVARIANTS):
        try:
            with hooks.loaded(key) as plugin:
                hooks.add(plugin)
        except PluginError as error:
            warnings.warn(f"Some invariants were not tried. {error}", stacklevel=3)
    tests = []
    for plugin in hooks.offering("scfframe_invariants"):
        try:
            tests += hooks.call("scfframe_invariants", plugin, model=model)
        except Exception as error:  # noqa: BLE001  A plugin can fail in any way.
            warnings.warn(f"The invariants of {plugin!r} were not tried: {error!r}", stacklevel=3)
    return tests


def find(model: Model | type[Model] | str) -> Model:
    if not isinstance(model, str):
        return model if isinstance(model, Model) else model()
    keys = registry.keys()
    matches = [key for key in keys if model in (key, key.partition(".")[2])]
    if len(matches) > 1:
        raise InputError(f"'{model}' names {len(matches)} models. Say {' or '.join(matches)}.")
    if not matches:
        names = keys if "." in model else [key.partition(".")[2] for key in keys]
        raise InputError(f"There is no model called '{model}'. {did_you_mean(model, names)}")
    return registry.load(matches[0])


def _plan(model: Model, extras: Extras) -> tuple[Any, _Properties]:
    """The properties for a model, and what they take."""
    if isinstance(model, EoS):
        _declared(model, "default_mixing")
        _declared(model, "mixing_family")
        return Specimen(model, mixing_rule(model), extras), _of_an_equation(model)
    if isinstance(model, MixingRule):
        subject = Specimen(equation_for(_declared(model, "family")), model, extras)
        return subject, [*fluids.MIXTURE_PROPERTIES, fluids.ideal_gas_limit]
    if isinstance(model, ActivityModel):
        return fluids.liquid_of(model, extras), fluids.MIXTURE_PROPERTIES
    if isinstance(model, SolidModel):
        return solids.Solid(model, extras), solids.PROPERTIES
    if isinstance(model, EquilibriumSolver):
        return model, solvers.PROPERTIES.get(getattr(model, "problem", ""), ())
    kinds = _OF_THE_MODEL_ITSELF.items()
    return model, next((tests for kind, tests in kinds if isinstance(model, kind)), ())


def _of_an_equation(eos: EoS) -> _Properties:
    tests = [*fluids.MIXTURE_PROPERTIES, fluids.ideal_gas_limit, fluids.extensivity]
    if eos.critical_tolerance is not None:
        tests.append(physical.critical_conditions)
    if eos.condenses:
        tests += [physical.second_virial_coefficient, physical.vapour_liquid_loop]
    if eos.reference_values and physical.has_default_options(eos):
        tests.append(physical.reference_values)
    return tests


def _declared(model: Model, name: str) -> str:
    if not hasattr(model, name):
        raise InputError(f"{model.kind}.{model.name} does not set `{name}`.")
    return str(getattr(model, name))


def _describe(error: Exception) -> str:
    kind = "" if isinstance(error, AssertionError) else f"{type(error).__name__}: "
    # Hypothesis puts the smallest failing case in the notes.
    text = " ".join([f"{kind}{error}", *getattr(error, "__notes__", ())])
    return " ".join(text.split()) or "An assertion failed."
