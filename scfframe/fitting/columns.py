"""Turns a batch of values of the unknowns into the columns that compiled models take, and back."""

from collections.abc import Sequence

import numpy as np

from scfframe.base.arrays import Floats, Integers, Texts
from scfframe.equilibria.solubility import MELTED, SOLUTE, SolidFluidSystem
from scfframe.fitting.terms import BinaryTerm, Term
from scfframe.interfaces import STABLE, LiquidFluidProblem, SolidFluidProblem
from scfframe.thermo import solid
from scfframe.thermo.fluid import Fluid
from scfframe.thermo.fluid.bound import Batch, PerRow
from scfframe.values.keys import ParameterKey
from scfframe.values.measurements import SolubilityData

_Rates = tuple[Floats, list[Floats] | None]
"""ln y, and its derivative by each column if the solver gives those."""


class Columns:
    """A fluid's parameter vector at the points `T`, followed by the inputs of any solid.

    Rows run through all points for the first trial, then for the second, and so on.
    """

    def __init__(self, terms: Sequence[Term], bound: Fluid | SolidFluidSystem, T: Floats) -> None:
        fluid = bound if isinstance(bound, Fluid) else bound.fluid
        self.fluid, self.T, self._fixed = fluid, T, fluid.parameters(T)
        self._split, self._count = len(self._fixed), sum(len(term.ends) for term in terms)
        owned = list(fluid.varied)
        if isinstance(bound, SolidFluidSystem):
            self._fixed += bound.solid_inputs(T)
            owned += [(name, SOLUTE) for name in bound.solid_properties]
        keys = [ParameterKey(name, (fluid.components[place].name,)) for name, place in owned]
        self._varied = []
        for term in terms:
            if isinstance(term, BinaryTerm):
                binaries = enumerate(fluid.binaries)
                own = [i for i, binary in binaries if binary.is_for(term.parameter, *term.pair)]
            else:
                own = [i for i, key in enumerate(keys, len(fluid.binaries)) if key == term.key]
            self._varied += [(i, term.place, term.basis(T), term.plain.logarithmic) for i in own]

    def tiled(self, column: Floats, trials: int) -> Floats:
        """A column that has a row for each point, repeated for each trial."""
        return np.concatenate([column] * trials) if trials else column[:0]

    def at(self, values: Floats) -> tuple[Batch, list[PerRow]]:
        """The fluid and the other columns, for `values` of shape (trials, unknowns)."""
        trials = len(values)
        columns = [self.tiled(c, trials) if isinstance(c, np.ndarray) else c for c in self._fixed]
        for index, place, basis, logarithmic in self._varied:
            column = (values[:, None, place] * basis).sum(axis=2).ravel()
            columns[index] = np.exp(column) if logarithmic else column
        fluid = self.fluid.at(self.tiled(self.T, trials), columns[: self._split])
        return fluid, columns[self._split :]

    def slopes(self, fluid: Batch, others: Sequence[PerRow], rates: Sequence[Floats]) -> Floats:
        """Derivatives as (trials, points, unknowns), from the `rates` with each column."""
        shape = (len(fluid.T) // len(self.T), len(self.T))
        slopes, columns = np.zeros((*shape, self._count)), [*fluid.binary, *others]
        for index, place, basis, logarithmic in self._varied:
            rate = rates[index] * columns[index] if logarithmic else rates[index]
            slopes[..., place] += rate.reshape(*shape, 1) * basis
        return slopes


class Block:
    """The solubilities of the points that share their cosolvent and the state of the solute."""

    def __init__(
        self,
        points: SolubilityData,
        rows: Integers,
        terms: Sequence[Term],
        system: SolidFluidSystem,
    ) -> None:
        self.rows, self.cosolvent, self.system = rows, points.cosolvent[rows[0]], system
        self.T, self.P, y, self.fraction = (
            column[rows] for column in (points.T, points.P, points.y, points.cosolvent_fraction)
        )
        self.is_solid = not system.is_liquid(self.T)[0]
        self.solvent = system.solvent_fractions(len(y), [self.fraction] if self.cosolvent else [])
        self.measured = self.solvent * (1 - y[:, None])
        self.measured[:, SOLUTE] = y
        self.columns = Columns(terms, system, self.T)

    def ln_y(self, values: Floats, explicit: bool) -> tuple[Floats, Floats | None]:
        """The `explicit` form is the equilibrium equation at the measured y, and needs no root."""
        fluid, inputs = self.columns.at(values)
        per_point = (self.P, self.measured if explicit else self.solvent)
        P, x = (self.columns.tiled(column, len(values)) for column in per_point)
        with np.errstate(divide="ignore"):
            of_state = self._of_solid if self.is_solid else self._of_liquid
            ln_y, rates = of_state(fluid, inputs, P, x, explicit)
        slopes = None if rates is None else self.columns.slopes(fluid, inputs, rates)
        return ln_y.reshape(len(values), len(self.T)), slopes

    def statuses(self, fitted: SolidFluidSystem) -> Texts:
        """A point is "ok" only where the fitted root is the stable one."""
        found = fitted.solubility(self.T, self.P, self.fraction, stability=True)
        status = np.where(found.status == MELTED, "melt" if self.is_solid else "ok", found.status)
        return np.where((status == "ok") & (found.y != found.y_lowest_root), "metastable", status)

    def _of_solid(
        self, fluid: Batch, inputs: list[PerRow], P: Floats, x: Floats, explicit: bool
    ) -> _Rates:
        model = self.system.model.solid
        ln_f, by_fluid, by_inputs = solid.ln_fugacity_rates(model, fluid, SOLUTE, P, inputs)
        if explicit:
            ln_phi = fluid.run(solid.solute_rates, P, STABLE, *x.T, solute=SOLUTE, volume=False)
            return ln_f - np.log(P) - ln_phi[0], [*(by_fluid - ln_phi[1:]), *by_inputs]
        problem = SolidFluidProblem(P, x, SOLUTE, ln_f, sensitivities=True)
        found = self.system.solver.solve(fluid, problem)
        if found.sensitivities is None:
            return np.log(found.y_lowest_root), None
        by_solid, direct = found.sensitivities[0], found.sensitivities[1:]
        rates = [*(direct + by_solid * by_fluid), *(by_solid * by_inputs)]
        return np.log(found.y_lowest_root), rates

    def _of_liquid(
        self, fluid: Batch, inputs: list[PerRow], P: Floats, x: Floats, explicit: bool
    ) -> _Rates:
        rates = np.zeros((len(fluid.binary) + len(inputs), len(P)))
        # It has no explicit form, so beside solid points these take no part in the starts.
        if explicit:
            return np.zeros(len(P)), list(rates)
        problem = LiquidFluidProblem(P, x, SOLUTE, sensitivities=True)
        found = self.system.liquid_solver.solve(fluid, problem)
        if found.sensitivities is None:
            return np.log(found.y_lowest_root), None
        return np.log(found.y_lowest_root), [*found.sensitivities[1:], *rates[: len(inputs)]]
