"""A fluid model, as something to fit to measured bubble pressures.

A liquid that is past the model's critical composition has no bubble point. It is not dropped: it
is compared with the top of the model's two-phase region at, or just short of, its composition.
"""

import functools
from collections import Counter

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.base.notes import Note
from scfframe.equilibria.vle import FluidPair, both, choose
from scfframe.fitting.columns import Columns
from scfframe.fitting.fluid_candidate import FluidCandidate
from scfframe.fitting.fluid_problem import FluidProblem
from scfframe.fitting.problem import FitProblem, Observable
from scfframe.fitting.terms import binary_parameters
from scfframe.interfaces import LIQUID, VAPOUR, Binary
from scfframe.interfaces.vle import BoundaryProblem
from scfframe.thermo.system import Combination, fluid_warnings
from scfframe.values.components import Component
from scfframe.values.measurements import VLEData

_RETREATS = (0.99, 0.97, 0.93, 0.85, 0.6, 0.0)
"""Fractions of a measured x at which to look for the end of the model's curve."""
_SEED_POINTS = 8
_LIQUIDS = np.array([0.002, 0.005, 0.01, 0.02, 0.05, 0.15, 0.3, 0.45, 0.6])
"""The solvent's mole fractions. The richest that boil are matched: water holds little CO2."""
_MATCHED = 4
_HIGHEST_PRESSURE = 2e7
_TRIALS = np.linspace(-0.4, 0.4, 41)
"""Values to try, as parts of the parameter's half-range away from its default."""


@attrs.frozen(eq=False, kw_only=True, slots=False)
class BubbleCandidate(FluidCandidate):
    method = "fitted to the bubble pressures"
    observable = Observable("bubble pressure", "P", "Pa", "P", "x")
    has_solute = False
    data: VLEData

    def problem(self, points: VLEData | None = None) -> FitProblem:
        return _Problem(self, self.data if points is None else points)


class _Problem(FluidProblem):
    def __init__(self, candidate: FluidCandidate, points: VLEData) -> None:
        super().__init__(candidate, points)
        pair = candidate.components
        fluid = candidate.model.bind(pair, candidate.binaries, candidate.varied(pair))
        self.columns = Columns(self.terms, fluid, self.T)
        self.solver = candidate.model.solver_of("bubble-pressure")

    def ln_observable(self, values: Floats) -> tuple[Floats, Floats | None]:
        fluid, x = self.columns.at(values)[0], np.tile(self.points.x, len(values))
        pose = functools.partial(BoundaryProblem, stability=False, sensitivities=bool(self.terms))
        found = self.solver.solve(fluid, pose(both(x)))
        P, rates = found.P, found.sensitivities
        for retreat in _RETREATS:
            if (missing := np.isnan(P)).any():
                nearer = self.solver.solve(fluid.take(missing), pose(both(retreat * x[missing])))
                P[missing] = nearer.P
                if rates is not None:
                    rates[:, missing] = nearer.sensitivities
        slopes = None if rates is None else self.columns.slopes(fluid, [], list(rates))
        return np.log(P).reshape(len(values), len(self.T)), slopes

    def seeds(self) -> Floats:
        """The one that suits a few points best. A poor one splits the liquid, which is slow."""
        seeds = super().seeds()
        few = np.unique(np.linspace(0, len(self.T) - 1, _SEED_POINTS).astype(np.intp))
        sample = _Problem(self.candidate, self.points.take(few))
        errors = np.abs(sample.ln_observable(seeds)[0] - np.log(sample.observed)).sum(axis=1)
        return seeds[np.argsort(errors)[:1]]

    def warnings(self, values: Floats) -> list[Note]:
        fitted, subject = self.candidate.with_values(values), self.candidate.subject
        chosen = fitted.model.replacing(eos=fitted.model.eos)
        pair = FluidPair(choose(chosen, fitted.components, fitted.binaries))
        counts = Counter(pair.bubble_pressure(self.T, self.points.x).status.tolist())
        past, total = counts["none"] + counts["failed"], len(self.T)
        notes = []
        if past:
            text = (
                f"The fitted model has no bubble point at {past} of {total} points. Their errors "
                "are measured from the nearest top of its two-phase region."
            )
            notes.append(Note(text, "no-bubble-point", subject))
        if counts["unstable"]:
            text = (
                f"The fitted model splits the liquid in two at {counts['unstable']} of {total} "
                "points, so its bubble pressures there are not stable states."
            )
            notes.append(Note(text, "unstable", subject))
        return notes + fluid_warnings(pair.fluid)


class SolventPair:
    """Gives a solvent/cosolvent parameter to an equation of state that no parameter set covers.

    The equation is made to give the solvent, in the boiling liquids of the default vapour-liquid
    model at one temperature, the fugacity that it has in their vapours.
    """

    def __init__(self, solvent: Component, cosolvent: Component, T: float) -> None:
        self._pair, self._T = (solvent, cosolvent), T
        self._matched: dict[object, list[Binary]] = {}
        default = FluidPair.default(solvent, cosolvent)
        self._choice, found = default.choice, default.bubble_pressure(T, _LIQUIDS, stability=False)
        known = (found.P < _HIGHEST_PRESSURE) & (self._choice.origin != "assumed")
        rows = np.flatnonzero(known)[-_MATCHED:]
        self._P, self._x, self._y = found.P[rows], both(_LIQUIDS[rows]), both(found.y[rows])

    def binaries(self, model: Combination) -> list[Binary]:
        """Empty if no default model knows the pair, or no one parameter of `model` can match it."""
        if (key := (model.eos, model.mixing)) not in self._matched:
            self._matched[key] = self._match(model)
        return self._matched[key]

    def _match(self, model: Combination) -> list[Binary]:
        solvent, cosolvent = self._pair
        main = [each for each in binary_parameters(model.mixing).values() if not each.optional]
        if not len(self._P) or len(main) != 1:
            return []
        (parameter,), fluid = main, model.bind([solvent, cosolvent])
        trials = parameter.default + _TRIALS * np.ptp(parameter.bounds) / 2
        T = np.full(len(trials) * len(self._P), self._T)
        columns = [
            np.repeat(trials, len(self._P)) if own == parameter else default
            for (own, _, _), default in zip(fluid.slots, fluid.parameters(T), strict=True)
        ]

        def ln_fugacity(x: Floats, root: float) -> Floats:
            P, x = np.tile(self._P, len(trials)), np.tile(x, (len(trials), 1))
            return np.log(x[:, 0]) + fluid.at(T, columns).phase(P, x, root).ln_phi[:, 0]

        gaps = ln_fugacity(self._x, LIQUID) - ln_fugacity(self._y, VAPOUR)
        gap = gaps.reshape(len(trials), -1).mean(axis=1)
        # Far from the answer the liquid has no dense root, and the gap may cross zero again.
        crossings = np.flatnonzero((gap[:-1] < 0) & (gap[1:] >= 0))
        if not len(crossings):
            return []
        ends = slice(crossings[0], crossings[0] + 2)
        value = round(float(np.interp(0.0, gap[ends], trials[ends])), 4)
        title = self._choice.model.fluid_title
        method = f"matched to the bubble points of {title} at {self._T:.0f} K"
        return [Binary((solvent.name, cosolvent.name), parameter.name, value, "estimated", method)]
