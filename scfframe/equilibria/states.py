"""The temperatures, pressures and cosolvent fractions that a solubility is asked at."""

import functools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from scfframe.base import limits, units
from scfframe.base.arrays import Flags, Flattened, Floats, Integers
from scfframe.base.conditions import as_array
from scfframe.base.temperature_tables import ISOTHERM_WIDTH
from scfframe.errors import InputError, did_you_mean
from scfframe.properties.reference_density import reference_density
from scfframe.values.components import Component, name_key
from scfframe.values.measurements import SolubilityData

CosolventFraction = ArrayLike | Mapping[str, ArrayLike]
_ROUNDING = 1e-9


def checked_conditions(
    cosolvents: Sequence[str], T: ArrayLike, P: ArrayLike, given: CosolventFraction
) -> list[Floats]:
    """T, P and the fraction of each of `cosolvents`, not yet broadcast."""
    return [
        as_array(T, units.TEMPERATURE, "T"),
        as_array(P, units.PRESSURE, "P"),
        *_fractions(cosolvents, given),
    ]


def broadcast(conditions: Sequence[Floats], second: str = "P") -> tuple[tuple[int, ...], list[Any]]:
    """The common shape, and each condition as something to slice flat without a full copy."""
    shape = conditions[0].shape
    if all(condition.shape == shape for condition in conditions):
        return shape, [condition.reshape(-1) for condition in conditions]
    try:
        shape = np.broadcast_shapes(*(condition.shape for condition in conditions))
    except ValueError as error:
        shapes = ", ".join(str(condition.shape) for condition in conditions)
        raise InputError(
            f"The conditions have shapes {shapes}, which do not broadcast. "
            f"For every combination of T and {second}, pass T[:, None]."
        ) from error
    limits.enforce("Grid points", math.prod(shape), limits.GRID_POINTS, "Split the grid.")
    return shape, [Flattened(condition, shape) for condition in conditions]


@attrs.frozen(eq=False, slots=False)
class States:
    """Checked `conditions` in one `solvent`: T, P and the fraction of each of `cosolvents`."""

    solvent: Component
    cosolvents: Sequence[str]
    conditions: Sequence[Floats]

    @functools.cached_property
    def shape(self) -> tuple[int, ...]:
        return broadcast(self.conditions)[0]

    @property
    def T(self) -> Floats:
        """Flat, like all that follows."""
        return self._flat[0]

    @property
    def P(self) -> Floats:
        return self._flat[1]

    @property
    def fractions(self) -> dict[str, Floats]:
        return dict(zip(self.cosolvents, self._flat[2:], strict=True))

    @functools.cached_property
    def density(self) -> Floats:
        """The pure solvent's, in kg/m3. It is slow, so the models of one band share it."""
        return reference_density(self.solvent, self.T, self.P, strict=False)

    @functools.cached_property
    def mixtures(self) -> list[tuple[tuple[str, ...], Flags]]:
        """Each set of cosolvents that occurs, with its rows."""
        code = np.zeros(len(self.T), dtype=int)
        for place, fraction in enumerate(self.fractions.values()):
            code += (fraction > 0) << place
        return [
            (tuple(name for i, name in enumerate(self.cosolvents) if each >> i & 1), code == each)
            for each in np.unique(code).tolist()
        ]

    def at(self, rows: Flags | Integers, cosolvents: Sequence[str]) -> list[Floats]:
        """The conditions of these rows, with the fractions of these cosolvents."""
        return [self.T[rows], self.P[rows], *(self.fractions[name][rows] for name in cosolvents)]

    def with_only(self, cosolvents: Sequence[Component]) -> "States":
        """The same states, less any other cosolvent."""
        names = [cosolvent.name for cosolvent in cosolvents]
        if names == list(self.cosolvents):
            return self
        return States(self.solvent, names, [self.T, self.P, *(self.fractions[n] for n in names)])

    def outside(self, measured: SolubilityData) -> Flags:
        """Where T, P or the fraction is beyond what was measured with that very cosolvent.

        A fraction below the least measured one is inside only if the pure solvent is too.
        """
        inside = np.zeros(len(self.T), dtype=bool)
        in_pure = self._in_range(measured.take(measured.cosolvent == ""))
        for fraction, rows, own in self._beside(measured):
            least, most = own.cosolvent_fraction.min(), own.cosolvent_fraction.max()
            between = _within(fraction, np.where(in_pure, 0.0, least), most)
            inside |= rows & between & self._in_range(own)
        return ~inside

    def on_measured_series(self, measured: SolubilityData) -> Flags:
        """Where the isotherm, the cosolvent and its fraction are those of a measured point."""
        found = np.zeros(len(self.T), dtype=bool)
        for fraction, rows, own in self._beside(measured):
            for T, x in set(zip(own.T.round(2), own.cosolvent_fraction, strict=True)):
                found |= rows & (np.abs(self.T - T) <= ISOTHERM_WIDTH) & _within(fraction, x, x)
        return found

    def _beside(self, measured: SolubilityData) -> Iterator[tuple[Floats, Flags, SolubilityData]]:
        """For the pure solvent and each cosolvent: its fraction, its rows and its measurements."""
        for names, rows in self.mixtures:
            name = names[0] if names else ""
            own = measured.take(measured.cosolvent == name)
            if len(names) < 2 and len(own):
                yield self.fractions.get(name, np.zeros(len(rows))), rows, own

    def _in_range(self, points: SolubilityData) -> Flags:
        if not len(points):
            return np.zeros(len(self.T), dtype=bool)
        coldest, hottest = points.T.min() - ISOTHERM_WIDTH, points.T.max() + ISOTHERM_WIDTH
        return _within(self.T, coldest, hottest) & _within(self.P, points.P.min(), points.P.max())

    @functools.cached_property
    def _flat(self) -> list[Floats]:
        return [column[:] for column in broadcast(self.conditions)[1]]


def _within(values: Floats, low: Floats | float, high: float) -> Flags:
    return np.asarray((values >= low * (1 - _ROUNDING)) & (values <= high * (1 + _ROUNDING)))


def _fractions(names: Sequence[str], given: CosolventFraction) -> list[Floats]:
    if not isinstance(given, Mapping):
        fraction = as_array(given, units.FRACTION, "cosolvent_fraction")
        if len(names) == 1:
            return [fraction]
        if fraction.any():
            raise InputError(
                f"there are {len(names)} cosolvents.",
                remedy="Give one for each by name." if names else "Name one.",
                typed="" if names else "It goes under [system].",
                place="cosolvent_fraction",
            )
        return [fraction] * len(names)
    by_key = {name_key(name): value for name, value in given.items()}
    for name in given:
        if name_key(name) not in map(name_key, names):
            raise InputError(
                f"'{name}' is not a cosolvent here.",
                remedy=did_you_mean(name, names),
                typed="To add it, name it as a cosolvent under [system].",
            )
    fractions = [
        as_array(by_key.get(name_key(name), 0.0), units.FRACTION, f"the fraction of {name}")
        for name in names
    ]
    if np.any(sum(fractions) > 1):
        raise InputError("The cosolvent fractions add up to more than 1.")
    return fractions
