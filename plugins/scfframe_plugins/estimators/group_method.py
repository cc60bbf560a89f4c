"""What the group-contribution methods share."""

import functools
import math
from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar

import attrs

from scfframe.errors import EstimationError
from scfframe.interfaces import Component, Note, Property, PropertyEstimator
from scfframe_plugins.estimators.fragmentation import Groups, fragment
from scfframe_plugins.estimators.given_groups import given_groups
from scfframe_plugins.estimators.schemes import Scheme, table
from scfframe_plugins.estimators.structures import Structure, smiles_of, structure

BAR = 1e5
CM3 = 1e-6

_PHYSICAL = {
    "Tm": (20.0, 800.0),
    "Tb": (100.0, 1400.0),
    "Tc": (150.0, 1800.0),
    "Pc": (5e4, 2e7),
    "Vc": (5e-5, 2e-2),
    "omega": (0.0, 3.0),
    "fusion_enthalpy": (400.0, 5e5),
    "solid_volume": (1e-5, 2e-2),
}
"""No organic molecule lies outside these ranges, in SI."""


class GroupMethod(PropertyEstimator):
    """An equation in S, the sum of each group's count times its contribution."""

    scheme: ClassVar[Scheme]
    columns: ClassVar[Mapping[str, str]]
    """The column of the tables for each property."""

    @abstractmethod
    def equation(self, name: str, S: float, groups: Groups, component: Component) -> Property:
        """The property in SI, with any notes of its own."""

    def higher_groups(self, found: Structure) -> Mapping[str, float]:
        """Counts that add to those of the groups that cover the atoms."""
        return {}

    def groups(self, name: str, component: Component) -> Groups:
        column = self.columns[name]
        groups = given_groups(component, self.name, self.scheme)
        if groups is None:
            smiles = smiles_of(component)
            groups = fragment(self.scheme, smiles, column).plus(_higher_groups(self, smiles))
            if "groups" in component and all(map(_is_count, component["groups"].values())):
                note = f"The given groups are not those of {self.scheme.title}: it uses the SMILES."
                return attrs.evolve(groups, notes=(*groups.notes, note))
            return groups
        for group, values in table(self.scheme.tables[0]).items():
            if group in groups.counts and column not in values:
                raise EstimationError(f"{self.scheme.title} has no {name} for the group '{group}'.")
        return groups

    def estimate(self, name: str, component: Component) -> Property:
        groups = self.groups(name, component)
        found = self.equation(name, self.total(groups, self.columns[name]), groups, component)
        if name in _PHYSICAL and not _PHYSICAL[name][0] <= found.value <= _PHYSICAL[name][1]:
            raise EstimationError(f"Its estimate, {found.value:.4g} in SI units, is unphysical.")
        return attrs.evolve(found, notes=(*groups.notes, *found.notes), details=groups.details())

    def total(self, groups: Groups, column: str) -> float:
        constants = self.scheme.constants()
        return math.fsum(n * constants[group].get(column, 0) for group, n in groups.counts.items())


def up_to_order(groups: Groups, scheme: Scheme, order: int) -> Groups:
    """Only the groups in the first `order` tables of `scheme`."""
    kept = [table(name) for name in scheme.tables[: int(order)]]
    counts = {group: n for group, n in groups.counts.items() if any(group in one for one in kept)}
    return attrs.evolve(groups, counts=counts)


def positive(value: float) -> float:
    """`value`, for a logarithm or a power that is meaningless unless it is positive."""
    if value <= 0:
        raise EstimationError("The sum of its contributions is outside the range of its equation.")
    return value


def reduced_boiling_point(S: float, constant: float, slope: float) -> tuple[float, tuple[str, ...]]:
    """Tb/Tc = constant + slope S - S², and notes. Past its peak the parabola means nothing."""
    if S > 0.7:
        raise EstimationError("Its Tb/Tc falls for so large a molecule, so that its Tc diverges.")
    past_peak = (
        Note(
            "Its Tb/Tc is past the peak of its parabola, so Tc is too high for this Tb.",
            "estimate-doubtful",
        ),
    )
    return constant + slope * S - S**2, past_peak if S > slope / 2 else ()


@functools.lru_cache(maxsize=512)
def _higher_groups(method: GroupMethod, smiles: str) -> Mapping[str, float]:
    return method.higher_groups(structure(smiles, method.scheme.five_ring_aromatics))


def _is_count(value: object) -> bool:
    return not isinstance(value, Mapping)
