"""An equation of state and a solid model, as something to fit to solubilities."""

import functools
from collections.abc import Sequence

import attrs
import numpy as np

from scfframe.base.arrays import Floats, Integers
from scfframe.calculations.solubility import SOLUTE, SolidFluidSystem
from scfframe.fitting.least_squares import Objective, minimise
from scfframe.fitting.options import FitOptions
from scfframe.fitting.problem import Candidate, FitProblem, Stage
from scfframe.fitting.terms import (
    BinaryTerm,
    CurveTerm,
    curve_term,
    places,
    reported_term,
    reporting_matrix,
)
from scfframe.interfaces import Binary, Model, SolidFluidProblem, TracedFluid
from scfframe.math import Scalar
from scfframe.thermo.system import Combination
from scfframe.values.components import Component, Property
from scfframe.values.curves import ClapeyronCurve
from scfframe.values.measurements import SolubilityData, distinct

FITTED = "fitted to the solubility data"


@attrs.frozen(eq=False, kw_only=True)
class EosCandidate(Candidate):
    """The components are complete, and `data` calls the cosolvents by their names here.

    `parameters` maps each name to report to its label in this study's component names. `staged`
    fits the solute's cosolvent-free parameters first, to the cosolvent-free points alone.
    """

    kind = "eos"
    data: SolubilityData
    model: Combination
    solvent: Component
    solute: Component
    cosolvents: tuple[Component, ...]
    binaries: tuple[Binary, ...]
    parameters: dict[str, str]
    options: FitOptions
    staged: bool = False

    @property
    def models(self) -> tuple[Model, ...]:
        return (*self.model.fluid_models, self.model.solid)

    @property
    def terms(self) -> list[BinaryTerm | CurveTerm]:
        """What is fitted. A cosolvent's parameters are left out when the data have none of it."""
        names = [c.name for c in (self.solvent, self.solute, *self.cosolvents)]
        present = {*names[:2], *distinct(self.data.cosolvent)}
        terms: list[BinaryTerm | CurveTerm] = []
        for name, label in self.parameters.items():
            if label in self.model.solid.requires:
                terms.append(curve_term(label, self.data.T, self.options))
                continue
            term = reported_term(name, label, self.model.mixing, names, self.data.T, self.options)
            if present.issuperset(term.pair):
                terms.append(term)
        return terms

    def problem(self, points: SolubilityData | None = None) -> "_Problem":
        return _Problem(self, self.data if points is None else points)

    def with_values(self, values: Floats) -> "EosCandidate":
        """A copy whose solute and binary parameters hold these fitted values."""
        solute, binaries, terms = self.solute, [], self.terms
        for term, place in zip(terms, places(terms), strict=True):
            if isinstance(term, BinaryTerm):
                binaries.append(term.fitted(values[place], FITTED))
            else:
                curve = Property(term.fitted(values[place], self.data.T), "fitted", FITTED)
                solute = solute.with_properties(**{term.name: curve})
        return attrs.evolve(self, solute=solute, binaries=(*binaries, *self.binaries))

    def system(self, cosolvent: str = "") -> SolidFluidSystem:
        """The models bound to the solvent, the solute and one cosolvent or none."""
        chosen = [component for component in self.cosolvents if component.name == cosolvent]
        return SolidFluidSystem(self.model, self.solvent, self.solute, chosen, self.binaries)


def with_placeholder(solute: Component, curves: Sequence[str]) -> Component:
    """A curve that is about to be fitted need not be known or estimated."""
    placeholder = Property(ClapeyronCurve(0.0, 0.0), "fitted", FITTED)
    return solute.with_properties(**dict.fromkeys(curves, placeholder))


class _Problem(FitProblem):
    def __init__(self, candidate: EosCandidate, points: SolubilityData) -> None:
        self.candidate, self.points, self.terms = candidate, points, candidate.terms
        self.unknowns = [unknown for term in self.terms for unknown in term.unknowns]
        self.T, self.observed, self.uncertainty = points.T, points.y, points.y_uncertainty
        self.blocks = [
            _Block(candidate.system(name), self.terms, points, name)
            for name in distinct(points.cosolvent)
        ]

    def ln_predicted(self, values: Floats, *, explicit: bool = False) -> tuple[Floats, Floats]:
        ln_y = np.empty((len(values), len(self.T)))
        slopes = np.empty((*ln_y.shape, len(self.unknowns)))
        for block in self.blocks:
            ln_y[:, block.rows], slopes[:, block.rows] = block.ln_y(values, explicit)
        return ln_y, slopes

    def starts(self) -> Floats:
        """Seeds, refined on the equilibrium equation at the measured y.

        That form needs no root, so it leads out of regions where the model predicts a melt.
        """
        if not self.terms:
            return np.empty((1, 0))
        columns = [term.seeds if isinstance(term, BinaryTerm) else 0.0 for term in self.terms]
        sizes = [len(term.ends) for term in self.terms]
        seeds = np.repeat(np.column_stack(np.broadcast_arrays(*columns)), sizes, axis=1)
        is_curve = np.repeat([isinstance(term, CurveTerm) for term in self.terms], sizes)
        levelled = refined = self._refine(seeds, Stage(is_curve, np.ones(len(self.T), dtype=bool)))
        for stage in self.stages():
            refined = self._refine(refined, stage)
        _, first = np.unique(refined.round(2), axis=0, return_index=True)
        return np.vstack([refined[np.sort(first)], levelled])

    def stages(self) -> Sequence[Stage]:
        plain = self.points.cosolvent == ""
        cosolvents = {component.name for component in self.candidate.cosolvents}
        paired = [t.pair if isinstance(t, BinaryTerm) else () for t in self.terms for _ in t.ends]
        later = np.array([not cosolvents.isdisjoint(pair) for pair in paired], dtype=bool)
        if not (self.candidate.staged and later.any() and 0 < (~later).sum() <= plain.sum()):
            return super().stages()
        return [Stage(~later, plain), Stage(later, ~plain)]

    def reporting(self) -> Floats:
        return reporting_matrix(self.terms)

    def statuses(self, values: Floats) -> list[str]:
        """A point is "ok" only where the fitted root is the stable one."""
        statuses = np.empty(len(self.T), dtype=object)
        fitted = self.candidate.with_values(values)
        for block in self.blocks:
            system = fitted.system(block.cosolvent)
            found = system.solubility(block.T, block.P, block.fraction, stability=True)
            moved = (found.status == "ok") & (found.y != found.y_lowest_root)
            statuses[block.rows] = np.where(moved, "metastable", found.status)
        return list(statuses)

    def warnings(self, values: Floats) -> list[str]:
        fitted = self.candidate.with_values(values)
        found = [fitted.system(block.cosolvent).warnings(block.T) for block in self.blocks]
        return list(dict.fromkeys(warning for warnings in found for warning in warnings))

    def _refine(self, starts: Floats, stage: Stage) -> Floats:
        shape = (len(starts), len(self.T))
        targets = np.broadcast_to(np.log(self.observed), shape)
        objective = Objective("log", targets, np.ones(shape) * stage.points)
        predict = functools.partial(self.ln_predicted, explicit=True)
        return minimise(predict, objective, starts, self.bounds, stage.unknowns, 1e-4).values


class _Block:
    """The points that share one cosolvent, or have none."""

    def __init__(
        self,
        system: SolidFluidSystem,
        terms: Sequence[BinaryTerm | CurveTerm],
        points: SolubilityData,
        cosolvent: str,
    ) -> None:
        self.system, self.cosolvent = system, cosolvent
        self.rows: Integers = np.flatnonzero(points.cosolvent == cosolvent)
        own = points.take(self.rows)
        self.T, self.P, self.y, self.fraction = own.T, own.P, own.y, own.cosolvent_fraction
        self.solvent = system.solvent_fractions(len(own), [self.fraction] if cosolvent else [])
        self.binary = [binary.value(self.T) for binary in system.fluid.binaries]
        self.solid = system.solid_inputs(self.T)
        self.binary_terms, self.curve_terms = [], []
        for term, place in zip(terms, places(terms), strict=True):
            if isinstance(term, CurveTerm):
                index = system.solid_properties.index(term.name)
                self.curve_terms.append((index, place, term.basis(self.T)))
            elif (slot := term.slot(system.fluid)) is not None:
                self.binary_terms.append((slot, place, term.basis(self.T)))

    def ln_y(self, values: Floats, explicit: bool) -> tuple[Floats, Floats]:
        shape = (len(values), len(self.T))
        point = np.arange(shape[0] * shape[1]) % shape[1]
        binary, solid = (
            [value[point] if isinstance(value, np.ndarray) else value for value in fixed]
            for fixed in (self.binary, self.solid)
        )
        for slot, place, basis in self.binary_terms:
            binary[slot] = (values[:, None, place] * basis).sum(axis=2).ravel()
        for index, place, basis in self.curve_terms:
            solid[index] = np.exp((values[:, None, place] * basis).sum(axis=2).ravel())
        fluid, P, solvent = self.system.fluid.at(self.T[point], binary), self.P[point], self.solvent
        ln_f, *solid_slopes = self.system.ln_solid_fugacity(fluid, P, solid)
        if explicit:
            x = solvent * (1 - self.y[:, None])
            x[:, SOLUTE] = self.y
            ln_phi, *rates = fluid.run(_solute_ln_phi, P, *x[point].T)
            ln_y, sensitivities = ln_f - np.log(P) - ln_phi, [1.0, *(-rate for rate in rates)]
        else:
            problem = SolidFluidProblem(P, solvent[point], SOLUTE, ln_f, sensitivities=True)
            solution = self.system.solver.solve(fluid, problem)
            with np.errstate(divide="ignore"):
                ln_y = np.log(solution.y_lowest_root)
            sensitivities = list(np.asarray(solution.sensitivities))
        slopes = np.zeros((*shape, values.shape[1]))
        for slot, place, basis in self.binary_terms:
            slopes[..., place] = np.reshape(sensitivities[1 + slot], (*shape, 1)) * basis
        for index, place, basis in self.curve_terms:
            rate = sensitivities[0] * solid_slopes[index] * solid[index]
            slopes[..., place] = rate.reshape(*shape, 1) * basis
        return ln_y.reshape(shape), slopes


def _solute_ln_phi(fluid: TracedFluid, P: Scalar, *x: Scalar) -> list[Scalar]:
    phase = fluid.phase(P, x)
    rates = [phase.ln_phi_rate(binary=unit) for unit in np.eye(fluid.binary_count).tolist()]
    return [phase.ln_phi[SOLUTE], *(rate[SOLUTE] for rate in rates)]
