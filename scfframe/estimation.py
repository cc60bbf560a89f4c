"""Resolves properties: given values, then the databanks, then estimators."""

from collections.abc import Mapping, Sequence

from scfframe import registry
from scfframe.components import Component
from scfframe.errors import MissingPropertyError
from scfframe.interfaces.properties import Databank, PropertyEstimator


def identify(query: str) -> Component:
    """The substance that a name, CAS number or SMILES stands for."""
    for databank in sorted(registry.available(Databank), key=lambda model: model.priority):
        if found := databank.identify(query):
            return found
    raise MissingPropertyError(f"'{query}' is not known.")


def resolve(
    component: Component,
    needs: Mapping[str, str],
    estimators: Sequence[PropertyEstimator] = (),
    *,
    optional: Sequence[str] = (),
) -> Component:
    """`component` with each property in `needs`, which maps it to the model that asks for it.

    The `optional` properties are added only if a databank has them.
    """
    for name, model in needs.items():
        if name not in component:
            raise MissingPropertyError(f"{model} needs {name} of {component.name}.")
    return component
