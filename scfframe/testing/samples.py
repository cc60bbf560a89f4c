"""The substances on which models are tried. Their constants are typical values, not data."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from scfframe import registry
from scfframe.errors import InputError, MissingPropertyError, PluginError
from scfframe.interfaces import DeclaredProperty, EoS, MixingRule, Model
from scfframe.properties import complete, resolve
from scfframe.values.components import Component, Property, declaration

Extras = Mapping[str, Sequence[Any]]
"""Further properties: for each name, its values for CO2, ethanol and decane."""

NAMES = ("CO2", "ethanol", "decane")
_IDENTITIES = (("O=C=O", "124-38-9"), ("CCO", "64-17-5"), ("CCCCCCCCCC", "124-18-5"))
_PROPERTIES: Extras = {
    "Tc": (304.12, 513.92, 617.7),
    "Pc": (7.374e6, 6.148e6, 2.11e6),
    "Vc": (94e-6, 167e-6, 624e-6),
    "omega": (0.225, 0.649, 0.49),
    "molar_mass": (0.04401, 0.04607, 0.14228),
    "unifac_groups": ({"CO2": 1}, {"CH3": 1, "CH2": 1, "OH": 1}, {"CH3": 2, "CH2": 8}),
}
_PLACES_IN_A_RANGE = (0.35, 0.45, 0.55)
_MADE_UP = "its declared range"


def components(models: Sequence[Model], extras: Extras) -> list[Component]:
    """CO2, ethanol and decane, with all that `models` read."""
    known = dict(_PROPERTIES)
    for model in models:
        known |= model.sample_properties
    known |= extras
    for name, values in known.items():
        if not isinstance(values, Sequence) or len(values) != len(NAMES):
            raise InputError(f"Give '{name}' three values: for {', '.join(NAMES)}.")
    return [
        completed(
            Component(name, *identity, **{key: row[i] for key, row in known.items()}),
            models,
            _PLACES_IN_A_RANGE[i],
        )
        for i, (name, identity) in enumerate(zip(NAMES, _IDENTITIES, strict=True))
    ]


def completed(component: Component, models: Sequence[Model], place: float = 0.5) -> Component:
    """A property that cannot be had is made up, at this `place` in its declared range."""
    for model in models:
        for name in model.requires:
            try:
                component = resolve(component, {name: f"'{model.name}'"})
            except MissingPropertyError as error:
                if not np.isfinite(declaration(name).plausible).all():
                    raise _unknown(name, model, component) from error
                made_up = Property(
                    _inside(*declaration(name).plausible, place), "assumed", _MADE_UP
                )
                component = component.with_properties(**{name: made_up})
            component = _in_its_own_unit(component, name, model)
    return complete(component, models)


def _in_its_own_unit(component: Component, name: str, model: Model) -> Component:
    """A model that declares no unit is tried on a databank's number as it stands."""
    known = component.properties[name]
    if not known.unit or isinstance(name, DeclaredProperty) or known.origin == "given":
        return component
    warnings.warn(
        f"'{model.name}' declares no unit for '{name}', so it is tried in {known.unit}. "
        "Declare it with a DeclaredProperty.",
        stacklevel=1,
    )
    return component.with_properties(**{name: attrs.evolve(known, unit="")})


def is_made_up(component: Component) -> bool:
    """Whether it need not behave as the substance whose name it has."""
    return any(known.method == _MADE_UP for known in component.properties.values())


def _inside(low: float, high: float, place: float) -> float:
    if low > 0:
        return float(low * (high / low) ** place)
    return low + place * (high - low)


def _unknown(name: str, model: Model, component: Component) -> MissingPropertyError:
    return MissingPropertyError(
        f"'{model.name}' needs '{name}', which is not known for the test substance "
        f"{component.name}. Give it for {', '.join(NAMES)} in the model, as "
        f"sample_properties = {{'{name}': [a, b, c]}}; or declare its range with a "
        f"DeclaredProperty; or call check(model, properties={{'{name}': [a, b, c]}})."
    )


def equation_for(family: str) -> EoS:
    """An equation of this family. One of ours is preferred, so that a failure is not its fault."""
    fitting = [
        eos
        for eos in registry.available_models(EoS)
        if getattr(eos, "mixing_family", None) == family
    ]
    if not fitting:
        raise PluginError(f"No installed equation of state takes rules of the family '{family}'.")
    return min(fitting, key=lambda eos: registry.provider(f"eos.{eos.name}") != "scfframe")


def usual_models() -> tuple[EoS, MixingRule]:
    """A cubic equation and its default rule, for trying out solvers."""
    eos = equation_for("cubic")
    return eos, registry.get(MixingRule, eos.default_mixing)
