"""Fits one model to melting points, bubble points of the melt and solubilities together.

Each unknown also counts its value before the fit as one measurement. So one melting point is
enough, what the data do not fix stays where it was, and the band holds the doubt of both.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import numpy as np
from scipy.linalg import block_diag

from scfframe.base.arrays import Floats
from scfframe.equilibria.solubility import SolidFluidSystem
from scfframe.fitting.eos_candidate import EosCandidate, effective_properties
from scfframe.fitting.fluid_candidate import FluidCandidate
from scfframe.fitting.options import FitOptions
from scfframe.fitting.problem import FitProblem
from scfframe.fitting.regression import optimum
from scfframe.fitting.terms import BinaryTerm, Term, binary_parameters
from scfframe.fitting.vle import BubbleCandidate
from scfframe.jobs.melting.line import MeltingCandidate, traced
from scfframe.jobs.melting.measured import MeasuredMelt
from scfframe.values.components import Component
from scfframe.values.keys import ParameterKey
from scfframe.values.measurements import Measurements, SolubilityData

MELTING, BUBBLES, SOLUBILITIES = "melting points", "bubble points", "solubilities"
NINETY = 1.645
_ERRORS = {"estimated": 0.35, "databank": 0.1}
"""Relative too. An estimated fusion enthalpy has a median error of a quarter."""
_SCATTER = {MELTING: 0.002, BUBBLES: 0.07, SOLUBILITIES: 0.2}
"""What a good model misses each by, in ln T, ln P and ln y. It weighs the kinds."""
_INDEPENDENT = 8
"""A model's misses run together, so no kind counts for more points than this."""
_UNMEASURED = 0.12
"""The relative error of the drop, where no melting point under pressure was measured."""
_BINARY_ERROR = 0.05
"""Of a binary parameter with no estimate, as a part of its range."""
_DRIFT = 500.0
"""In K: the span over which a main binary parameter may change by that error."""
_SHIFTS = ((0.0, 0.0), (0.3, 0.0), (-0.3, 0.0), (-0.2, -0.6), (0.2, 0.6))
"""Starts for the main and the optional binary parameters, in those errors. Bubble pressures have
false minima where the model's liquid splits."""
_OPTIONS = FitOptions(weighted=True, bounds={"fusion_volume": (0.0, 1.0)})


@attrs.frozen(eq=False)
class MeltFit:
    """A model's `values`, with their `covariance` and the `misses` in ln of each kind of point."""

    candidate: MeltingCandidate
    values: Floats
    covariance: Floats
    misses: Mapping[str, Floats]

    @property
    def system(self) -> SolidFluidSystem:
        return self.candidate.with_values(self.values).system()

    def half_band(self, T: Floats, P: Floats, x: Floats, y: Floats) -> Floats:
        """Half the width of the 90 % band, in K, at points of its line."""
        slopes = self.candidate.slopes(self.values, T, P, x, y)
        variance = np.einsum("pu,uv,pv->p", slopes, self.covariance, slopes)
        if MELTING in self.misses:  # What the model's form cannot follow is no less likely here.
            variance = variance + _rms(self.misses[MELTING]) ** 2
        else:
            variance = variance + (_UNMEASURED * (self.candidate.solute["Tm"] / T - 1)) ** 2
        return np.asarray(NINETY * T * np.sqrt(variance))


def relative_error(solute: Component, name: str) -> float:
    """The standard error to allow in a property. A given one is taken at its word."""
    return _ERRORS.get(solute.properties[name].origin, 0.0)


def fitted_melt(system: SolidFluidSystem, measured: MeasuredMelt) -> MeltFit:
    """The melt's own points go first, since they say which solubilities are a solid's."""
    points = measured.solubilities
    first = _Together(system, attrs.evolve(measured, solubilities=SolubilityData.joined([]))).fit()
    line = traced(first.system, points.P)
    # Past the end of so rough a line, a point that is warmer than that end may still be a melt's.
    solid = points.take(~(points.T > np.where(points.P > line.end_P, line.end_T, line.T)))
    if not len(solid):
        return first
    return _Together(system, attrs.evolve(measured, solubilities=solid), first).fit()


class _Together(FitProblem):
    """The points of each kind, and then one for each unknown: e to its distance from `before`."""

    def __init__(
        self, system: SolidFluidSystem, measured: MeasuredMelt, start: MeltFit | None = None
    ) -> None:
        self.errors = _errors(system, measured)
        own, parts = _parts(system, measured, self.errors)
        points = measured.melting_points
        problems = [part.problem(points if part is own else None) for part in parts.values()]
        self.candidate, self.parts = own, dict(zip(parts, problems, strict=True))
        self.unknowns, self.before = own.problem().unknowns, own.values_in(own)
        self.first = own.values_in(start.candidate.with_values(start.values) if start else own)
        self.stiffness = block_diag(*(_stiffness(t, self.errors[t.key]) for t in own.terms))
        self.shares = [_shares(own, part) for part in parts.values()]
        ones = np.ones(len(self.before))
        self.T = np.concatenate([*(problem.T for problem in problems), ones])
        self.observed = np.concatenate([*(problem.observed for problem in problems), ones])
        self.uncertainty = self.observed * self._allowed(_SCATTER)

    def ln_predicted(self, values: Floats) -> tuple[Floats, Floats]:
        found, slopes = [], []
        for problem, shares in zip(self.parts.values(), self.shares, strict=True):
            ln_own, own = problem.ln_predicted(values @ shares.T)
            found.append(ln_own)
            slopes.append(own @ shares)
        found.append((values - self.before) @ self.stiffness.T)
        slopes.append(np.tile(self.stiffness, (len(values), 1, 1)))
        return np.concatenate(found, axis=1), np.concatenate(slopes, axis=1)

    def starts(self) -> Floats:
        terms = [term for term in self.candidate.terms for _ in term.ends]
        shifts = _SHIFTS if self.parts.keys() - {MELTING} else _SHIFTS[:1]
        steps = [[_shift(term, *each) * self.errors[term.key] for term in terms] for each in shifts]
        return np.asarray(self.first + steps)

    def fit(self) -> MeltFit:
        values = optimum(self, _OPTIONS)
        ln_predicted, slopes = (each[0] for each in self.ln_predicted(values[None]))
        stops = np.cumsum([len(problem.T) for problem in self.parts.values()])
        parts = np.split(ln_predicted - np.log(self.observed), stops)
        misses = dict(zip(self.parts, parts, strict=False))
        # A kind that is missed by more than was allowed for tells that much less.
        allowed = self._allowed({kind: max(_SCATTER[kind], _rms(misses[kind])) for kind in misses})
        loose = np.linalg.inv(self.stiffness)
        response = loose @ np.linalg.pinv(np.nan_to_num(slopes / allowed[:, None]) @ loose)
        return MeltFit(self.candidate, values, response @ response.T, misses)

    def _allowed(self, scatter: Mapping[str, float]) -> Floats:
        """The standard error of each point, given that of each kind."""
        counts = {kind: len(problem.T) for kind, problem in self.parts.items()}
        errors = [scatter[kind] * math.sqrt(max(1, n / _INDEPENDENT)) for kind, n in counts.items()]
        return np.repeat([*errors, 1.0], [*counts.values(), len(self.before)])


def _parts(
    system: SolidFluidSystem, measured: MeasuredMelt, fitted: Iterable[ParameterKey]
) -> tuple[MeltingCandidate, dict[str, FluidCandidate]]:
    """The model with all its unknowns, and a candidate for each kind of point that was measured."""
    keys = {str(key.constant) if len(key.of) == 2 else key.name: key for key in fitted}
    shared: dict[str, Any] = {"subject": system.solute.name, "label": "", "options": _OPTIONS}
    shared |= {"model": system.model, "binaries": system.fluid.binaries}
    shared["components"] = system.components
    T = system.solute["Tm"] * np.array([0.9, 1.0])
    span = Measurements(T=T, P=0 * T, solvent=np.full(2, system.solvent.name))
    candidate = MeltingCandidate(**shared, parameters=keys, data=span)
    parts: dict[str, FluidCandidate] = {MELTING: candidate} if measured.melting_points else {}
    if dissolved := measured.solubilities:
        parts[SOLUBILITIES] = EosCandidate(**shared, parameters=keys, data=dissolved)
    if bubbles := measured.bubbles:
        own = {name: key for name, key in keys.items() if key.name not in system.solid_properties}
        parts[BUBBLES] = BubbleCandidate(**shared, parameters=own, data=bubbles)
    return candidate, parts


def _shift(term: Term, main: float, optional: float) -> float:
    return (optional if term.parameter.optional else main) if isinstance(term, BinaryTerm) else 0.0


def _stiffness(term: Term, error: float) -> Floats:
    """Turns a change of its unknowns into standard errors. A line has a level and a slope."""
    if len(term.ends) == 1:
        return np.array([[1 / error]])
    slope = _DRIFT / (term.ends[1] - term.ends[0])
    return np.asarray(np.array([[0.5, 0.5], [-slope, slope]]) / error)


def _rms(misses: Floats) -> float:
    return math.sqrt(np.mean(np.nan_to_num(misses) ** 2))


def _errors(system: SolidFluidSystem, measured: MeasuredMelt) -> dict[ParameterKey, float]:
    """What is fitted, each with its standard error before the fit."""
    gas, solute = system.fluid.components
    errors, pair = {}, (gas.name, solute.name)
    for name, parameter in binary_parameters(system.model.mixing).items():
        low, high = parameter.bounds
        error = _BINARY_ERROR * (high - low) / (2 if parameter.optional else 1)
        for order in (pair,) if parameter.symmetric else (pair, pair[::-1]):
            errors[ParameterKey(name, order, not parameter.optional)] = error
    names = ["fusion_enthalpy", "fusion_volume"]
    if len(measured.solubilities):  # They set the volatility of the liquid, and so the level of y.
        eos = system.model.eos
        constants = dict.fromkeys([*effective_properties(eos), *{"omega"} & set(eos.requires)])
        names += [name for name in constants if solute.properties[name].origin == "estimated"]
    for name in names:
        # The others are fitted as logarithms.
        size = abs(solute[name]) if name in ("fusion_volume", "omega") else 1.0
        if (error := size * relative_error(solute, name)) > 0:
            errors[ParameterKey(name, (solute.name,))] = error
    return errors


def _shares(whole: FluidCandidate, part: FluidCandidate) -> Floats:
    """The matrix that turns the unknowns of `whole` into those of `part`, at its temperatures."""
    unknowns = np.eye(len(whole.free))
    terms = {term.key: term for term in whole.terms}
    own = [(terms[term.key], term.ends) for term in part.terms]
    return np.vstack([term.basis(T) @ unknowns[term.place] for term, T in own])
