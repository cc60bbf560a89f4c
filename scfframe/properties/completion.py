"""Gives a component all that some models read, in the units that they declare."""

from collections.abc import Iterable, Sequence

import attrs

from scfframe.errors import InputError
from scfframe.interfaces import Model, PropertyEstimator
from scfframe.properties.resolver import resolve
from scfframe.values.components import Component, Property
from scfframe.values.declared import DeclaredProperty


def complete(
    component: Component, models: Iterable[Model], estimators: Sequence[PropertyEstimator] = ()
) -> Component:
    """A property in a model's `defaults` is assumed, and marked so, if it is not known."""
    models = list(models)
    needs = {name: f"'{model.name}'" for model in models for name in model.requires}
    component = resolve(component, needs, estimators)
    found = dict(component.properties)
    for model in models:
        for name, value in model.defaults.items():
            found.setdefault(name, Property(value, "assumed", f"the default of {model.name}"))
        for name in (*model.requires, *model.defaults):
            found[name] = _as_declared(name, found[name], model, component.name)
    return component.with_properties(**found)


def _as_declared(name: str, known: Property, model: Model, component: str) -> Property:
    where = f"{name} of {component}"
    if isinstance(name, DeclaredProperty):
        quantity = f"{known.value!r} {known.unit}" if known.unit else known.value
        return attrs.evolve(known, value=name.value_of(quantity, where), unit=name.unit)
    if known.unit:
        raise InputError(
            f"{where}: '{model.name}' declares no unit for it, so '{known.unit}' cannot be "
            "converted. Give a bare number."
        )
    return known
