"""Tells when two names or descriptions mean one substance."""

import functools
from collections.abc import Sequence

from scfframe.errors import InputError
from scfframe.properties.identity import identified
from scfframe.values.components import Component, name_key


def find(
    wanted: Component, among: Sequence[Component], by_identity: Sequence[Component] | None = None
) -> Component | None:
    """The component of the same name, or else the same substance among `by_identity`.

    `by_identity` is all of `among` unless it is given.
    """
    key = name_key(wanted.name)
    for component in among:
        if name_key(component.name) == key:
            return component
    for component in among if by_identity is None else by_identity:
        if identity(wanted) and identity(wanted) & identity(component):
            return component
    return None


def identity(component: Component) -> frozenset[str]:
    """The CAS number and SMILES that it has or is known by; empty for a mere label."""
    return _identity(component.name, component.smiles, component.cas)


@functools.lru_cache(maxsize=4096)
def _identity(name: str, smiles: str | None, cas: str | None) -> frozenset[str]:
    try:
        known = identified(Component(name, smiles, cas))
    except InputError:  # An ambiguous name identifies nothing.
        return frozenset()
    return frozenset(filter(None, (known.cas, known.smiles)))
