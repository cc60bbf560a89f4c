"""What a model answers: solubilities, with their band, their statuses and their notes."""

import functools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from scfframe.base.arrays import Flags, Floats, Texts
from scfframe.base.notes import Note
from scfframe.base.results import Result
from scfframe.equilibria.amounts import Scales
from scfframe.equilibria.scoring import Score
from scfframe.equilibria.solubility import MELTED, SolidFluidSystem
from scfframe.equilibria.states import States
from scfframe.interfaces import Binary, TieLines
from scfframe.models.band import FittedCurve
from scfframe.models.curves import UNDETERMINED
from scfframe.models.guard import NO_SOLID
from scfframe.values.components import Component

ANSWERED = ("ok", "unchecked", "liquid")
"""The statuses at which `y` is the solubility."""
NOT_DETERMINED = "the fitted data say nothing of this temperature or cosolvent fraction"
_UNSTABLE = ("melt", NO_SOLID, "two-fluids")
_SAME_FRACTION, _NEAR_MELT = 1.1, 0.02


@attrs.frozen(eq=False, repr=False)
class ModelSolubility(Result):
    """Arrays in the shape that the conditions broadcast to.

    `y` is the solute's mole fraction in the one stable fluid beside the solid or liquid, and NaN
    when there is none. `y_lowest_root` is what papers report, stable or not. `reason` explains
    `status`. A new measurement should fall between `y_low` and `y_high` nine times in ten; they
    are NaN for a model that was not fitted.
    """

    page = "solubility"
    model: FittedCurve = attrs.field(kw_only=True)
    _conditions: Sequence[Floats]
    _tie_lines: Sequence[TieLines]
    y: Floats
    y_lowest_root: Floats
    status: Texts
    reason: Texts
    _band: bool = attrs.field(kw_only=True)
    _known_states: States | None = attrs.field(default=None, kw_only=True)
    score: Score | None = attrs.field(default=None, kw_only=True)
    """The errors, if it was calculated at a study's measured points."""

    @property
    def T(self) -> Floats:
        return self._spread(self._conditions[0])

    @property
    def P(self) -> Floats:
        return self._spread(self._conditions[1])

    @property
    def cosolvent_fraction(self) -> Floats:
        """Of all cosolvents together, solute-free."""
        return self._spread(sum(self._conditions[2:], np.zeros(())))

    @property
    def y_low(self) -> Floats:
        return self.y * np.exp(-self._reach)

    @property
    def y_high(self) -> Floats:
        with np.errstate(over="ignore"):
            return np.minimum(self.y * np.exp(self._reach), 1.0)

    @property
    def y_usable(self) -> Floats:
        """The one number to show as the solubility, and NaN where there is none.

        Where a fit is not stable among its own measured points, it is the fitted value. It is
        never the composition of a melt.
        """
        status, lowest = np.asarray(self.status), self.y_lowest_root
        is_solid = self.T < self.model.guard.melting_point
        is_fitted = self.model.has_band & ~self.extrapolated & is_solid & (lowest != self.y)
        fitted = np.where(is_fitted & np.isin(status, _UNSTABLE), lowest, np.nan)
        return np.where(np.isin(status, ANSWERED), self.y, fitted)[()]

    @functools.cached_property
    def extrapolated(self) -> Flags:
        return self.model.outside(self._states).reshape(self._states.shape)[()]

    @functools.cached_property
    def solvent_splits(self) -> Flags:
        """Where the solvent mixture would be two fluids, so that y does not hold."""
        return self.model.guard.is_split(self._states)

    @property
    def system(self) -> SolidFluidSystem | None:
        """None for a correlation."""
        return self.model.system

    @property
    def components(self) -> tuple[Component, ...]:
        """The solvent, the solute and the cosolvents, with the origin of each property."""
        return (self.system or self.model).components

    @property
    def binaries(self) -> tuple[Binary, ...]:
        return self.system.fluid.binaries if self.system else ()

    @property
    def phases(self) -> dict[int, list[dict[str, Any]]]:
        """For each point with a tie line, by its place in `to_columns`: its two fluids."""
        names = [component.name for component in self.components]
        found = {
            int(row): [
                {"x": dict(zip(names, x.tolist(), strict=True)), "volume": v, "share": share}
                for x, v, share in zip(pair, volumes.tolist(), (1 - second, second), strict=True)
            ]
            for lines in self._tie_lines
            for row, pair, volumes, second in zip(
                lines.rows, lines.x, lines.volume, lines.share.tolist(), strict=True
            )
        }
        return dict(sorted(found.items()))

    @functools.cached_property
    def outcomes(self) -> Counter[tuple[str, str]]:
        """How many points have each status and reason."""
        return Counter(zip(np.ravel(self.status), np.ravel(self.reason), strict=True))

    def by_mass(self) -> dict[str, Floats]:
        """Flat columns in SI: mass_fraction, mass_ratio, mass_per_volume, solvent_per_product."""
        model = self.model
        y, T, P, *fractions = (np.ravel(self._spread(c)) for c in (self.y, *self._conditions))
        by_name = dict(zip(model.cosolvent_names, fractions, strict=True))
        return Scales(model.solvent, model.solute, model.cosolvents).of(y, T, P, by_name)

    def to_columns(self) -> dict[str, Any]:
        """A dict of flat columns that pandas accepts."""
        names = ("T", "P", "cosolvent_fraction", "y", "y_lowest_root", "status", "reason")
        columns = {name: getattr(self, name) for name in names}
        if len(self._conditions) > 3:
            for cosolvent, fraction in zip(self.components[2:], self._conditions[2:], strict=True):
                columns[f"cosolvent_fraction:{cosolvent.name}"] = self._spread(fraction)
        if self.score is not None:
            columns |= {"y_measured": self.score.data.y, "error_percent": self.score.error_percent}
        if self.system is None or self.model.measured is not None:
            columns |= {name: getattr(self, name) for name in ("y_low", "y_high", "extrapolated")}
        return {name: np.ravel(column) for name, column in columns.items()}

    def own_notes(self) -> Iterator[str]:
        model, total = self.model, np.size(self.y)
        any_answer = any(status in ANSWERED for status, _ in self.outcomes)
        for (status, reason), count in self.outcomes.most_common():
            if status == "unchecked":
                yield Note("Stability was not tested.", status)
            elif status != "ok":
                share = f"{count:,} of {total:,} point{'s' * (total != 1)}"
                text = f"At {share} the status is '{status}': {reason}."
                yield Note(text, status, "", "caution" if any_answer else "alarm")
        if free := int(np.sum(model.undetermined(self._states) & np.isfinite(np.ravel(self.y)))):
            text = f"At {free:,} of {total:,} points y is a guess: {NOT_DETERMINED}."
            yield Note(text, UNDETERMINED, model.solute.name, "alarm")
        yield from self._untested_fractions()
        top = math.inf if model.measured is None else model.measured.P.max()
        if model.solute.is_liquid and not model.system and np.any(self.P > top):
            text = (
                f"Above the measured pressures, {model.solute.name} may be miscible with "
                f"{model.solvent.name}. A correlation cannot tell."
            )
            yield Note(text, "may-be-miscible", model.solute.name)
        yield from model.guard.notes(self._states, model.measured)
        yield from (*model.notes, *(self._system_notes(model.system) if model.system else ()))
        yield from model.curve.warnings
        if outside := int(np.sum(self.extrapolated)):
            text = f"Outside the measured conditions: {outside:,} of {total:,} points."
            yield Note(text, "extrapolated", model.solute.name)

    def _system_notes(self, system: SolidFluidSystem) -> Iterator[Note]:
        fluid = system.fluid
        present: list[Any] = [True, True, *(fraction > 0 for fraction in self._conditions[2:])]
        idle = [
            binary.label
            for (_, i, j), binary in zip(fluid.slots, fluid.binaries, strict=True)
            if not np.any(present[i] & present[j])
        ]
        yield from system.warnings(np.unique(self._conditions[0]), idle)
        solute, status = system.solute, np.asarray(self.status)
        molten = self._conditions[0] >= system.melting_point
        if np.any(status == MELTED):
            text = (
                f"Constants that suit solid {solute.name} say little of its liquid, so its "
                "solubility there, and where it melts, are rough unless the liquid was measured."
            )
            yield Note(text, "liquid-from-solid", solute.name)
        elif not solute.may_melt and np.any(molten):
            text = f"Above its melting point, {solute.name} can be calculated as a liquid."
            typed = 'Give state = "liquid" or "solid-or-liquid" in its table of [components].'
            hint = Note(text, "could-be-liquid", solute.name, typed=typed)
            yield hint if np.all(molten) else hint.as_routine()
        if system.solids and np.any(self.y > _NEAR_MELT) and system.molar_masses is None:
            text = "With no molar_mass, `melt` is told from `ok` by size and not by mass."
            yield Note(text, "melt-by-size", system.solute.name, "routine")

    def _untested_fractions(self) -> Iterator[Note]:
        points, answered = self.model.measured, np.isfinite(np.ravel(self.y))
        if points is None or not self.model.curve.guesses_fractions:
            return
        for name, asked in self._states.fractions.items():
            own = np.unique(points.cosolvent_fraction[points.cosolvent == name])
            if len(own) == 1 and np.any(answered & (asked > _SAME_FRACTION * own[0])):
                text = (
                    f"With {name} only {100 * own[0]:.3g} mol % was measured. Above that, this "
                    "equation grows by its form alone, and can be many times too high. Use the "
                    "learnt correlation there."
                )
                yield Note(text, "untested-fraction", name, "alarm")

    @functools.cached_property
    def _states(self) -> States:
        model = self.model
        return self._known_states or States(model.solvent, model.cosolvent_names, self._conditions)

    @functools.cached_property
    def _reach(self) -> Floats | float:
        """Half the band's width in ln y. The data say nothing of a melt or a second fluid."""
        if not (self._band and self.model.has_band):
            return math.nan
        reach = self.model.reach(self._states).reshape(self._states.shape)
        return np.where(np.isin(self.status, ANSWERED), reach, np.nan)

    def _spread(self, condition: Floats) -> Floats:
        return np.broadcast_to(condition, np.shape(self.y))[()]

    def __repr__(self) -> str:
        names = ("y", "y_low", "y_high", "status", "extrapolated")
        return f"ModelSolubility({', '.join(f'{n}={getattr(self, n)!r}' for n in names)})"
