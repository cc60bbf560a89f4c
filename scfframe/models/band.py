"""A fitted curve with what its data leave open: its 90 % prediction band and its measured range."""

import functools
from collections.abc import Sequence

import attrs
import numpy as np

from scfframe.base.arrays import Flags, Floats
from scfframe.base.notes import Note
from scfframe.base.student import student_factor
from scfframe.equilibria.solubility import SolidFluidSystem, Substances
from scfframe.equilibria.states import States
from scfframe.models.curves import Curve, Shift
from scfframe.models.guard import Guard
from scfframe.values.components import Component
from scfframe.values.measurements import SolubilityData

COVERAGE = 0.9
NO_MOVE = 1e-4
"""In ln y. A state that a free direction moves by less is determined."""


@attrs.frozen(eq=False)
class Uncertainty:
    """`scatter` is the standard deviation of one point in ln y.

    Each of `deviations` moves the curve by one standard error, independently of the others. Each of
    `free` moves it without changing any fitted point. `rivals` are a comparison's other leaders.
    """

    scatter: float
    degrees_of_freedom: int
    deviations: Sequence[Shift]
    free: Sequence[Shift]
    rivals: Sequence[Curve]


@attrs.frozen(eq=False, repr=False)
class FittedCurve(Substances):
    """A `curve`; and after a fit, the `measured` points, its `uncertainty` and its `notes`.

    Its methods take checked states, and give flat columns.
    """

    curve: Curve
    measured: SolubilityData | None = None
    uncertainty: Uncertainty | None = None
    notes: Sequence[Note] = ()
    title: str = attrs.Factory(lambda self: self.curve.title, takes_self=True)
    """In words."""
    label: str = attrs.Factory(lambda self: self.curve.label, takes_self=True)
    components: tuple[Component, ...] = attrs.field(init=False)

    @components.default
    def _of_curve(self) -> tuple[Component, ...]:
        return self.curve.components

    @functools.cached_property
    def guard(self) -> Guard:
        return Guard(self.solvent, self.solute, self.cosolvents)

    @property
    def kind(self) -> str:
        return self.curve.kind

    @property
    def system(self) -> SolidFluidSystem | None:
        """None for a correlation."""
        return self.curve.system

    @property
    def has_band(self) -> bool:
        return self.uncertainty is not None

    def slopes(self, states: States) -> Floats:
        return self.curve.slopes(self.uncertainty.deviations if self.uncertainty else (), states)

    def gaps(self, states: States) -> Floats:
        """To its rivals. A cosolvent that they do not have changes all models alike."""
        rivals = self.uncertainty.rivals if self.uncertainty else ()
        return self.curve.gaps(rivals, states.with_only(rivals[0].cosolvents) if rivals else states)

    def reach(self, states: States) -> Floats:
        """Half the width of the band, in ln y."""
        if self.uncertainty is None:
            return np.full(len(states.T), np.nan)
        scatter = self.uncertainty.scatter * self.curve.roughness(states)
        freedom = self.uncertainty.degrees_of_freedom
        reach = half_width(self.slopes(states), self.gaps(states), freedom, scatter)
        return np.where(self.undetermined(states), np.inf, reach)

    def outside(self, states: States) -> Flags:
        if self.measured is None:
            return np.zeros(len(states.T), dtype=bool)
        return states.outside(self.measured)

    def undetermined(self, states: States) -> Flags:
        """Where y changes with numbers that the data leave free."""
        if self.uncertainty is None or self.measured is None or not self.uncertainty.free:
            return np.zeros(len(states.T), dtype=bool)
        pinned = states.on_measured_series(self.measured) & ~self.outside(states)
        moves = np.abs(self.curve.slopes(self.uncertainty.free, states)) > NO_MOVE
        return np.asarray(moves.any(axis=0) & ~pinned)


def half_width(
    sensitivities: Floats, gaps: Floats, degrees_of_freedom: int, scatter: Floats | float = 0.0
) -> Floats:
    """Half a band in ln y: the model's own error, and the mean square of its rivals' gaps."""
    own = scatter**2 + (sensitivities**2).sum(axis=0)
    between = np.nansum(gaps**2, axis=0) / np.maximum(np.isfinite(gaps).sum(axis=0), 1)
    student = student_factor(degrees_of_freedom, COVERAGE)
    return np.asarray(student * np.sqrt(own + between))
