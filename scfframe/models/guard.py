"""The checks of a state that hold whatever model answers: they rest on the substances alone."""

import functools
import math
from collections.abc import Iterator
from contextlib import suppress

import attrs
import numpy as np

from scfframe.base.arrays import Flags, Floats
from scfframe.base.notes import Note
from scfframe.base.temperature_tables import ISOTHERM_WIDTH
from scfframe.equilibria.solubility import melting_point
from scfframe.equilibria.states import States
from scfframe.errors import InputError
from scfframe.models.curves import OUT_OF_RANGE
from scfframe.properties.reference_density import freezing_line
from scfframe.values.components import Component
from scfframe.values.measurements import SolubilityData

NO_SOLID, SPLITS = "no-solid", "solvent-splits"
_USUAL_PRESSURES = 1e8
USUAL_DROP, _DISSOLVING_PRESSURE = 25.0, 3e6
"""CO2 lowers the melting points of the solids in docs/melting.md by up to this, in K."""
_MOST_FLASHES = 5000


@attrs.frozen(eq=False, slots=False)
class Guard:
    solvent: Component
    solute: Component
    cosolvents: tuple[Component, ...] = ()

    @functools.cached_property
    def melting_point(self) -> float:
        """The solute's. It is infinite for a liquid, and unless it was given or measured."""
        return math.inf if self.solute.is_liquid else melting_point(self.solute, math.inf)

    def verdicts(self, states: States) -> Iterator[tuple[Flags, str, str]]:
        """The states at which no solubility of the solid exists, with a status and its reason."""
        T, P = states.conditions[:2]
        # The corners of a grid spare spreading it out, which would double a huge one's memory.
        if T.size and P.size and all(self.passes(end, P.max()) for end in (T.min(), T.max())):
            return
        if np.count_nonzero(molten := states.T >= self.melting_point):
            Tm = f"{self.melting_point:.5g} K ({self.melting_point - 273.15:.4g} °C)"
            yield molten, NO_SOLID, f"at or above the melting point, {Tm}"
        P, T = self._freezing_line
        if np.count_nonzero(frozen := states.T < np.interp(states.P, P, T)):
            reason = f"{self.solvent.name} freezes below {T[0]:.4g} K, and sooner under pressure"
            yield frozen, OUT_OF_RANGE, reason

    def passes(self, T: float, P: float) -> bool:
        """True only if `verdicts` has none. It is quick, and may be false of a sound state."""
        return self._warm_enough < T < self.melting_point and P <= _USUAL_PRESSURES

    @functools.cached_property
    def _warm_enough(self) -> float:
        return float(np.interp(_USUAL_PRESSURES, *self._freezing_line))

    def is_split(self, states: States) -> Flags:
        rows = [np.zeros(len(states.T), dtype=bool), *dict(self.splits(states)).values()]
        return np.asarray(np.any(rows, axis=0)).reshape(states.shape)

    def splits(self, states: States) -> Iterator[tuple[str, Flags]]:
        """Each cosolvent, with the states at which it and the solvent are two fluids.

        The default vapour-liquid model of the pair decides. Several cosolvents count as all of
        the most plentiful one.
        """
        from scfframe.equilibria.vle import FluidPair

        fractions = np.reshape(
            list(states.fractions.values()), (len(self.cosolvents), len(states.T))
        )
        total = fractions.sum(axis=0)
        for place, cosolvent in enumerate(self.cosolvents):
            rows = (total > 0) & (total < 1) & (fractions.argmax(axis=0) == place)
            if not rows.any():
                continue
            # Without constants nothing is known of the pair.
            with suppress(InputError):
                pair = FluidPair.default(self.solvent, cosolvent)
                found = pair.flash(states.T[rows], states.P[rows], 1 - total[rows])
                rows[rows] = np.isin(found.status, ("vapour-liquid", "liquid-liquid"))
                yield cosolvent.name, rows

    def may_have_melted(self, T: Floats, P: Floats, measured: SolubilityData | None) -> Flags:
        """Where a dense gas often melts a solid, and no measurement says that this one stands."""
        proven = -math.inf if measured is None else measured.T.max(initial=0) + ISOTHERM_WIDTH
        is_near = (T > max(self.melting_point - USUAL_DROP, proven)) & (T < self.melting_point)
        return np.asarray(is_near & (P > _DISSOLVING_PRESSURE))

    def notes(self, states: States, measured: SolubilityData | None = None) -> Iterator[Note]:
        yield from self.melting_notes(states, measured, "points")
        yield from self._split_notes(states)

    def melting_notes(
        self, states: States, measured: SolubilityData | None, noun: str
    ) -> Iterator[Note]:
        name, Tm = self.solute.name, melting_point(self.solute, 0.0)
        if (rows := self.may_have_melted(states.T, states.P, measured)).any():
            text = (
                f"At {rows.sum():,} of {len(rows):,} {noun} {name} is within {USUAL_DROP:g} K of "
                f"its melting point, and may have melted under {self.solvent.name}."
            )
            yield Note(text, "may-melt", name, typed="`scfframe melting` estimates where it does.")
        # A gas lowers the melting point, so only far below it is a liquid surely frozen.
        frozen = states.T < Tm - USUAL_DROP * (states.P > _DISSOLVING_PRESSURE)
        if self.solute.is_liquid and frozen.any():
            text = f"{name} freezes at {Tm:.5g} K, so below that y is a supercooled liquid's."
            yield Note(text, "supercooled", name)

    def _split_notes(self, states: States) -> Iterator[Note]:
        """Of very many states, an even sample is tried."""
        total = len(states.T)
        if not self.cosolvents or not total:
            return
        rows = np.arange(0, total, 1 + total // _MOST_FLASHES)
        sample = States(self.solvent, states.cosolvents, states.at(rows, states.cosolvents))
        for name, split in self.splits(sample):
            if split.any():
                top = np.where(split, sample.P, 0).argmax()
                count = f"{'about ' * (len(rows) < total)}{round(split.mean() * total):,}"
                text = (
                    f"{self.solvent.name} and {name} would be two fluids at {count} of {total:,} "
                    f"points, up to {sample.P[top] / 1e6:.3g} MPa at {sample.T[top]:.5g} K, and "
                    "the solubility there does not hold. Raise the pressure, or use less cosolvent."
                )
                yield Note(text, SPLITS, name)

    @functools.cached_property
    def _freezing_line(self) -> tuple[Floats, Floats]:
        try:
            return freezing_line(self.solvent)
        except InputError:  # It has no reference equation.
            return np.zeros(1), np.array([melting_point(self.solvent, 0.0)])
