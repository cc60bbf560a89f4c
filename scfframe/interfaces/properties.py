"""Plugin kinds that supply component properties."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from typing import ClassVar

from scfframe.components import Component, Property
from scfframe.interfaces.model import Model


class PropertyEstimator(Model):
    """Estimates properties from a structure, from group counts or from other properties."""

    kind = "estimator"
    provides: ClassVar[tuple[str, ...]]
    priority: ClassVar[int | None] = None
    """Its place in the default chain, lowest first. None keeps it out of the chain."""

    def inputs(self, name: str) -> tuple[str, ...]:
        """The part of `requires` that the estimate of `name` needs."""
        return self.requires

    @abstractmethod
    def estimate(self, name: str, component: Component) -> Property:
        """One of `provides`, for a component that has `inputs(name)`; or an `EstimationError`."""


class Databank(Model):
    """Looks up identities and measured constants. It never returns an estimate."""

    kind = "databank"
    priority: ClassVar[int] = 100
    """Databanks are asked in this order, lowest first."""

    @abstractmethod
    def identify(self, query: str) -> Component | None:
        """The name, SMILES and CAS number of a name, CAS number or SMILES; None if unknown."""

    @abstractmethod
    def lookup(self, cas: str) -> Mapping[str, Property]:
        """The measured properties of a substance; empty if there are none."""

    def names(self) -> Iterable[str]:
        """Names to offer when one is misspelt."""
        return ()
