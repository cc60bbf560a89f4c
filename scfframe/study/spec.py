"""Everything that a study file can say, as objects."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from scfframe.arrays import Floats
from scfframe.components import Component, name_key
from scfframe.fitting.options import FitOptions
from scfframe.parameters import Binary
from scfframe.readers import DataOptions
from scfframe.registry import ModelSpec
from scfframe.system import Combination

Substance = str | Component


def listed(value: Any) -> tuple[Any, ...]:
    """One value, several or None, as a tuple."""
    if value is None:
        return ()
    return tuple(value) if isinstance(value, list | tuple) else (value,)


def _listed_or_unset(value: Any) -> tuple[Any, ...] | None:
    return None if value is None else listed(value)


@attrs.frozen(eq=False, kw_only=True)
class Conditions:
    """The axes of a grid, in SI. With several cosolvents, each has an axis under its name."""

    T: Floats | Sequence[float] | None = None
    P: Floats | Sequence[float] | None = None
    cosolvent_fraction: Floats | Sequence[float] | Mapping[str, Floats] | None = None
    x: Floats | Sequence[float] | None = None
    target_solubility: float | None = None
    """A mole fraction for which to find the least pressure or cosolvent."""
    initial_concentration: str | float | None = None
    """The solute in a gas study's starting solution: a mole fraction, or a string with a unit."""


@attrs.frozen(kw_only=True)
class CompareOptions:
    """The axes of a comparison. None leaves an axis at its default, and () leaves it empty."""

    eos: Sequence[ModelSpec] | None = attrs.field(default=None, converter=_listed_or_unset)
    mixing: Sequence[ModelSpec] | None = attrs.field(default=None, converter=_listed_or_unset)
    solid: Sequence[ModelSpec] | None = attrs.field(default=None, converter=_listed_or_unset)
    estimator: Sequence[ModelSpec | Sequence[ModelSpec]] | None = attrs.field(
        default=None, converter=_listed_or_unset
    )
    parameters: Sequence[Sequence[str]] | None = attrs.field(
        default=None, converter=_listed_or_unset
    )
    correlations: Sequence[ModelSpec] | None = attrs.field(default=None, converter=_listed_or_unset)


@attrs.frozen(eq=False, kw_only=True)
class StudySpec:
    """`solvent` may list several only in a gas study. `model` is None when none was chosen."""

    solvent: Any = attrs.field(default=(), converter=listed)
    solute: Substance | None = None
    cosolvent: Any = attrs.field(default=(), converter=listed)
    antisolvent: Substance | None = None
    components: Any = attrs.field(default=(), converter=listed)
    binaries: Any = attrs.field(default=(), converter=listed)
    model: Combination | None = None
    estimators: Any = attrs.field(default=(), converter=listed)
    """For a study that chooses estimators but leaves the equation of state to the default."""
    conditions: Conditions = attrs.field(factory=Conditions)
    data: Any = None
    """A path, a dict of arrays or a DataFrame."""
    data_options: DataOptions = attrs.field(factory=DataOptions)
    fit_options: FitOptions = attrs.field(factory=FitOptions)
    compare_options: CompareOptions = attrs.field(factory=CompareOptions)
    path: Path | None = None

    @property
    def where(self) -> str:
        """The study, as messages name it."""
        return "The study" if self.path is None else str(self.path)

    def component(self, substance: Substance) -> Component:
        """The study's own description of a substance, or else a bare name for the resolver."""
        if isinstance(substance, Component):
            return substance
        described = [*self.components, *self.solvent, self.solute, *self.cosolvent]
        for component in (*described, self.antisolvent):
            if isinstance(component, Component) and name_key(component.name) == name_key(substance):
                return component
        return Component(substance)

    def binaries_among(self, components: Sequence[Component]) -> list[Binary]:
        """The study's binary parameters for these components, under the components' names."""
        return list(self.binaries)
