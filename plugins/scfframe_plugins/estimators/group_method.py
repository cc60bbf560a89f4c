"""What the group-contribution methods share."""

import functools
import math
from abc import abstractmethod
from collections import Counter
from collections.abc import Mapping
from typing import ClassVar

import attrs

from scfframe.errors import EstimationError
from scfframe.interfaces import Component, Note, Property, PropertyEstimator
from scfframe_plugins.estimators.fragmentation import Groups, fragment, given_groups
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
_STARTS_FROM = {"Tc": "Tb", "vapour_pressure": "Tb", "Pc": "molar_mass"}


@attrs.frozen
class GroupMethod(PropertyEstimator):
    """An equation in S, the sum of each group's count times its contribution."""

    scheme: ClassVar[Scheme]
    columns: ClassVar[Mapping[str, str]] = {}
    """The column of the tables for a property, where that is not its name."""

    def inputs(self, name: str) -> tuple[str, ...]:
        return tuple(needed for needed in self.requires if needed == _STARTS_FROM.get(name))

    @abstractmethod
    def equation(self, name: str, S: float, groups: Groups, component: Component) -> Property:
        """The property in SI, with any notes of its own."""

    def higher_groups(self, found: Structure) -> Mapping[str, float]:
        """Counts that add to those of the groups that cover the atoms."""
        return {}

    def groups(self, name: str, component: Component) -> Groups:
        column, title = self.columns.get(name, name), self.scheme.title
        if groups := given_groups(component, self.name, self.scheme):
            for group, values in table(self.scheme.tables[0]).items():
                if group in groups.counts and column not in values:
                    raise EstimationError(f"{title} has no {name} for the group '{group}'.")
            return groups
        groups = fragment(self.scheme, smiles_of(component), column)
        counts, notes = Counter(groups.counts), groups.notes
        counts.update(_higher_groups(self, smiles_of(component)))
        given = component["groups"].values() if "groups" in component else ()
        if given and not any(isinstance(value, Mapping) for value in given):
            notes += (f"The given groups are not those of {title}: it uses the SMILES.",)
        return attrs.evolve(groups, counts=counts, notes=notes)

    def estimate(self, name: str, component: Component) -> Property:
        groups = self.groups(name, component)
        S = self.total(groups, self.columns.get(name, name))
        found = self.equation(name, S, groups, component)
        if name in _PHYSICAL and not _PHYSICAL[name][0] <= found.value <= _PHYSICAL[name][1]:
            raise EstimationError(f"Its estimate, {found.value:.4g} in SI units, is unphysical.")
        return attrs.evolve(found, notes=(*groups.notes, *found.notes), details=groups.details())

    def total(self, groups: Groups, column: str) -> float:
        constants = self.scheme.constants
        return math.fsum(n * constants[group].get(column, 0) for group, n in groups.counts.items())

    def up_to_order(self, groups: Groups, order: int) -> Groups:
        tables = [table(name) for name in self.scheme.tables[: int(order)]]
        counts = {g: n for g, n in groups.counts.items() if any(g in one for one in tables)}
        return attrs.evolve(groups, counts=counts)


def positive(value: float) -> float:
    """`value`, for a logarithm or a power that is meaningless unless it is positive."""
    if value <= 0:
        raise EstimationError("The sum of its contributions is outside the range of its equation.")
    return value


def reduced_Tb(S: float, constant: float, slope: float) -> tuple[float, tuple[str, ...]]:
    """Tb/Tc = constant + slope S - S², and notes. Past its peak the parabola means nothing."""
    if S > 0.7:
        raise EstimationError("Its Tb/Tc falls for so large a molecule, so that its Tc diverges.")
    text = "Its Tb/Tc is past the peak of its parabola, so Tc is too high for this Tb."
    return constant + slope * S - S**2, (Note(text, "estimate-doubtful"),) if S > slope / 2 else ()


@functools.lru_cache(maxsize=512)
def _higher_groups(method: GroupMethod, smiles: str) -> Mapping[str, float]:
    counts = method.higher_groups(structure(smiles, method.scheme.five_ring_aromatics))
    return {group: count for group, count in counts.items() if count}
