"""A fluid model, as something to fit to measured bubble pressures.

A liquid that is past the model's critical composition has no bubble point. It is not dropped: it
is compared with the top of the model's two-phase region at, or just short of, its composition.
"""

from collections import Counter

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.calculations.vle import FluidPair, choose
from scfframe.calculations.vle.pair import both
from scfframe.fitting.options import FitOptions
from scfframe.fitting.problem import Candidate, FitProblem
from scfframe.fitting.terms import (
    BinaryTerm,
    binary_parameters,
    places,
    reported_term,
    reporting_matrix,
)
from scfframe.interfaces import Binary, Model
from scfframe.interfaces.vle import BoundaryProblem, BoundarySolution
from scfframe.thermo.fluid.bound import Batch
from scfframe.thermo.system import Combination, fluid_warnings
from scfframe.values.components import Component
from scfframe.values.measurements import VLEData

FITTED = "fitted to the bubble pressures"
_RETREATS = (0.99, 0.97, 0.93, 0.85, 0.6, 0.0)
"""Fractions of a measured x at which to look for the end of the model's curve."""
_SEED_POINTS = 8


@attrs.frozen(eq=False)
class MeasuredPair:
    """The bubble points of one gas in one solvent."""

    gas: Component
    solvent: Component
    data: VLEData

    @property
    def name(self) -> str:
        return f"{self.gas.name} + {self.solvent.name}"


def main_parameters(model: Combination) -> list[str]:
    """Those that are fitted unless a study says otherwise."""
    return [name for name, each in binary_parameters(model.mixing).items() if not each.optional]


@attrs.frozen(eq=False, kw_only=True)
class BubbleCandidate(Candidate):
    """The components are complete. `parameters` maps each name to report to its label here."""

    kind = "eos"
    data: VLEData
    model: Combination
    gas: Component
    solvent: Component
    binaries: tuple[Binary, ...]
    parameters: dict[str, str]
    options: FitOptions

    @property
    def models(self) -> tuple[Model, ...]:
        return self.model.fluid_models

    @property
    def terms(self) -> list[BinaryTerm]:
        names = [self.gas.name, self.solvent.name]
        return [
            reported_term(name, label, self.model.mixing, names, self.data.T, self.options)
            for name, label in self.parameters.items()
        ]

    def problem(self, points: VLEData | None = None) -> FitProblem:
        return _Problem(self, self.data if points is None else points)

    def with_values(self, values: Floats) -> "BubbleCandidate":
        """A copy whose binary parameters hold these fitted values."""
        terms = self.terms
        fitted = [
            t.fitted(values[place], FITTED) for t, place in zip(terms, places(terms), strict=True)
        ]
        return attrs.evolve(self, binaries=(*fitted, *self.binaries))

    def pair(self) -> FluidPair:
        return FluidPair(
            choose(
                self.model.replacing(eos=self.model.eos), [self.gas, self.solvent], self.binaries
            )
        )


class _Problem(FitProblem):
    def __init__(self, candidate: BubbleCandidate, points: VLEData) -> None:
        self.candidate, self.points, self.terms = candidate, points, candidate.terms
        self.unknowns = [unknown for term in self.terms for unknown in term.unknowns]
        self.T, self.observed, self.uncertainty = points.T, points.P, np.full(len(points), np.nan)
        self.fluid = candidate.model.bind([candidate.gas, candidate.solvent], candidate.binaries)
        self.varied = [
            (slot, place, term.basis(self.T))
            for term, place in zip(self.terms, places(self.terms), strict=True)
            if (slot := term.slot(self.fluid)) is not None
        ]

    def ln_predicted(self, values: Floats) -> tuple[Floats, Floats]:
        shape = (len(values), len(self.T))
        fluid, x = self._batch(values), np.tile(self.points.x, len(values))
        found = self._bubbles(fluid, x)
        P, rates = found.P, np.asarray(found.sensitivities)
        for retreat in _RETREATS:
            if (missing := np.isnan(P)).any():
                nearer = self._bubbles(fluid.take(missing), retreat * x[missing])
                P[missing], rates[:, missing] = nearer.P, nearer.sensitivities
        slopes = np.zeros((*shape, values.shape[1]))
        for slot, place, basis in self.varied:
            slopes[..., place] = rates[slot].reshape(*shape, 1) * basis
        return np.log(P).reshape(shape), slopes

    def starts(self) -> Floats:
        """The seed that suits a few points best. A poor one splits the liquid, which is slow."""
        if not self.terms:
            return np.empty((1, 0))
        seeds = np.column_stack([t.seeds for t in self.terms for _ in t.ends])
        few = np.unique(np.linspace(0, len(self.T) - 1, _SEED_POINTS).astype(np.intp))
        sample = _Problem(self.candidate, self.points.take(few))
        errors = np.abs(sample.ln_predicted(seeds)[0] - np.log(sample.observed)).sum(axis=1)
        return seeds[np.argsort(errors)[:1]]

    def reporting(self) -> Floats:
        return reporting_matrix(self.terms)

    def warnings(self, values: Floats) -> list[str]:
        pair = self.candidate.with_values(values).pair()
        counts = Counter(pair.bubble_pressure(self.T, self.points.x).status.tolist())
        past, total = counts["none"] + counts["failed"], len(self.T)
        warnings = []
        if past:
            warnings.append(
                f"The fitted model has no bubble point at {past} of {total} points. Their errors "
                "are measured from the nearest top of its two-phase region."
            )
        if counts["unstable"]:
            warnings.append(
                f"The fitted model splits the liquid in two at {counts['unstable']} of {total} "
                "points, so its bubble pressures there are not stable states."
            )
        return warnings + fluid_warnings(pair.fluid)

    def _batch(self, values: Floats) -> Batch:
        T = np.tile(self.T, len(values))
        binary = [each.value(T) for each in self.fluid.binaries]
        for slot, place, basis in self.varied:
            binary[slot] = (values[:, place] @ basis.T).ravel()
        return self.fluid.at(T, binary)

    def _bubbles(self, fluid: Batch, x: Floats) -> BoundarySolution:
        problem = BoundaryProblem(both(x), stability=False, sensitivities=True)
        solver = self.candidate.model.solver_of("bubble-pressure")
        found: BoundarySolution = solver.solve(fluid, problem)
        return found
