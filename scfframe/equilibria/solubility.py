"""The solubility of one solid or liquid in a solvent and its cosolvents."""

import functools
import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from scfframe.base import units
from scfframe.base.arrays import Flags, Floats, Integers, Texts
from scfframe.base.conditions import allowed
from scfframe.base.notes import Note, as_note
from scfframe.base.temperature_tables import outside_table
from scfframe.compiler.kernel import OneRow
from scfframe.compiler.threads import in_chunks
from scfframe.equilibria.states import CosolventFraction, broadcast, checked_conditions
from scfframe.errors import InputError, MissingPropertyError
from scfframe.interfaces import (
    Binary,
    EquilibriumSolver,
    FluidBatch,
    LiquidFluidProblem,
    SolidFluidProblem,
    SolidFluidSolution,
    TieLines,
)
from scfframe.properties import resolve
from scfframe.thermo import solid
from scfframe.thermo.fluid.energy import Varied
from scfframe.thermo.system import Combination, caveats, fluid_warnings, listed
from scfframe.values.components import Component, PressureCurve

SOLUTE = 1
"""The solute's place: after the solvent and before the cosolvents."""

MELTED = "liquid"
"""The status of a solid that is followed as a liquid, where it has melted."""

_CHUNK = 16_384
_T, _P = (allowed(each) for each in (units.TEMPERATURE, units.PRESSURE))
_COLUMNS = ("y", "y_lowest_root", "status", "reason")
_LN_HIGHEST_PRESSURE = math.log(units.VAPOUR_PRESSURE.plausible[1])


class Substances:
    """What has `components` that run solvent, solute, cosolvents."""

    components: tuple[Component, ...]

    @property
    def solvent(self) -> Component:
        return self.components[0]

    @property
    def solute(self) -> Component:
        return self.components[SOLUTE]

    @property
    def cosolvents(self) -> tuple[Component, ...]:
        return self.components[SOLUTE + 1 :]

    @property
    def cosolvent_names(self) -> tuple[str, ...]:
        return tuple(cosolvent.name for cosolvent in self.cosolvents)


@attrs.frozen(eq=False)
class Solubilities:
    """The columns of a result, to fill in. Of two tie lines for one row, the later holds."""

    y: Floats
    y_lowest_root: Floats
    status: Texts
    reason: Texts
    tie_lines: list[TieLines] = attrs.Factory(list)

    @classmethod
    def blank(cls, count: int) -> Self:
        y, lowest, status, reason = (np.empty(count, k) for k in (float, float, object, object))
        return cls(y, lowest, status, reason)

    @classmethod
    def of(cls, y: Floats, status: str = "ok", reason: str = "") -> Self:
        found = cls.blank(len(y))
        found.y[:] = found.y_lowest_root[:] = y
        found.mark(slice(None), status, reason)
        return found

    def mark(self, rows: Flags | np.bool_ | slice, status: str, reason: str) -> None:
        self.status[rows], self.reason[rows] = status, reason

    def put(self, rows: slice | Integers, part: "SolidFluidSolution | Solubilities") -> None:
        for name in _COLUMNS:
            getattr(self, name)[rows] = getattr(part, name)
        for lines in listed(part.tie_lines):
            places = rows.start + lines.rows if isinstance(rows, slice) else rows[lines.rows]
            self.tie_lines.append(attrs.evolve(lines, rows=places))

    def shaped(self, shape: tuple[int, ...]) -> list[Any]:
        return [getattr(self, name).reshape(shape)[()] for name in _COLUMNS]


class SolidFluidSystem(Substances):
    """A combination of models bound to a solvent, a solute and any cosolvents.

    A liquid solute has no `solids`, and so no `solid_properties`.
    """

    def __init__(
        self,
        model: Combination,
        solvent: Component,
        solute: Component,
        cosolvents: Sequence[Component] = (),
        binaries: Sequence[Binary] = (),
        varied: Sequence[Varied] = (),
    ) -> None:
        # The melting point decides a status, so only a given or measured one will do.
        solute = resolve(solute, {}, optional=["Tm"])
        Tm = solute.properties.get("Tm")
        self.melting_point: float = Tm.value if Tm and Tm.origin != "estimated" else math.inf
        self.solids = solid.solid_models(model.solid, solute)
        solute = model.complete(solute, [*self.solids, *model.fluid_models])
        self.model = model
        self.fluid = model.bind([solvent, solute, *cosolvents], binaries, varied)
        self.components = self.fluid.components
        self.solid_properties = solid.property_names(model.solid) if self.solids else ()
        self.solver: EquilibriumSolver[SolidFluidProblem, SolidFluidSolution]
        self.solver = model.solver_of("solid-fluid")

    @functools.cached_property
    def liquid_solver(self) -> EquilibriumSolver[LiquidFluidProblem, SolidFluidSolution]:
        return self.model.solver_of("liquid-fluid")

    def is_liquid(self, T: Floats) -> Flags:
        """Where the solute is taken as a liquid, whatever the pressure."""
        return self.solute.is_liquid | (self.solute.may_melt & (T >= self.melting_point))

    def solubility(
        self, T: ArrayLike, P: ArrayLike, cosolvent_fraction: CosolventFraction, stability: bool
    ) -> Solubilities:
        """In the shape that the conditions broadcast to, with no tie lines."""
        conditions = checked_conditions(self.cosolvent_names, T, P, cosolvent_fraction)
        return Solubilities(*self.solve(conditions, stability).shaped(broadcast(conditions)[0]))

    def solve(self, conditions: Sequence[Floats], stability: bool) -> Solubilities:
        """Flat, at checked `conditions`: T, P and the fraction of each cosolvent."""
        shape, flat = broadcast(conditions)
        count = math.prod(shape)
        found = Solubilities.blank(count)

        def fill(rows: slice) -> None:
            T, P, *cosolvents = (column[rows] for column in flat)
            fluid, solvent = self.fluid.at(T), self.solvent_fractions(len(T), cosolvents)
            if not self.solids:
                liquid = LiquidFluidProblem(P, solvent, SOLUTE, stability)
                found.put(rows, self.liquid_solver.solve(fluid, liquid))
                return
            problem = SolidFluidProblem(
                P=P,
                solvent=solvent,
                solute=SOLUTE,
                ln_solid_fugacity=self.ln_solid(fluid, P),
                stability=stability,
                molar_masses=self._sizes if stability else None,
                molten=T >= self.melting_point,
            )
            found.put(rows, solution := self.solver.solve(fluid, problem))
            if self.solute.may_melt:
                melted, molten = self._where_melted(fluid, problem, solution)
                found.put(rows.start + melted, molten)

        if count:
            in_chunks(fill, count, _CHUNK)
        return found

    def solid_inputs(self, T: Floats) -> list[Floats | float]:
        """The values of `solid_properties` at each temperature."""
        values = [self.solute[name] for name in self.solid_properties]
        for place, curve in enumerate(values):
            if isinstance(curve, PressureCurve):
                ln_pressure = curve.ln_pressure(T)
                if np.count_nonzero(ln_pressure > _LN_HIGHEST_PRESSURE):
                    name = self.solid_properties[place]
                    raise InputError(f"{name} of {self.solute.name} is above 100 MPa. Check it.")
                values[place] = np.exp(ln_pressure)
        return values

    def ln_solid(
        self, fluid: FluidBatch, P: Floats, inputs: Sequence[Floats | float] | None = None
    ) -> Floats:
        """ln(f / Pa) of the solid in each row. A fit passes `inputs` in place of its own."""
        inputs = self.solid_inputs(fluid.T) if inputs is None else inputs
        if not self.solids:
            raise InputError(f"{self.solute.name} is a liquid, and this calculation needs a solid.")
        return np.asarray(solid.ln_fugacity(self.model.solid, fluid, SOLUTE, P, inputs)[0])

    def solvent_fractions(self, count: int, cosolvents: Sequence[Floats]) -> Floats:
        """The solute-free mole fractions of all components, as (rows, components)."""
        solvent = np.zeros((len(self.components), count))
        solvent[0] = 1 - sum(cosolvents)
        for place, fraction in enumerate(cosolvents, start=SOLUTE + 1):
            solvent[place] = fraction
        return solvent.T

    def warnings(self, T: Floats, idle: Sequence[str] = ()) -> list[Note]:
        """What a user should know about results at these temperatures."""
        warnings = [*fluid_warnings(self.fluid, idle), *caveats(self.solids)]
        for name in self.solid_properties:
            if isinstance(curve := self.solute[name], PressureCurve):
                subject = f"{name} of {self.solute.name}"
                warnings += [as_note(text, "curve").about(subject) for text in curve.warnings(T)]
        for binary in self.fluid.binaries:
            if binary.value.form == "table" and outside_table(binary.value.T, T):
                text = "is extrapolated beyond its table of temperatures."
                warnings.append(binary.note(text, "extrapolated"))
        return warnings

    @functools.cached_property
    def molar_masses(self) -> Floats | None:
        """None if one cannot be had. Only the test for a melt reads them."""
        needs = {"molar_mass": "the test for a melt"}
        try:
            known = [resolve(c, needs) for c in self.components]
        except MissingPropertyError:
            return None
        return np.array([component["molar_mass"] for component in known])

    @property
    def _sizes(self) -> Floats | None:
        """What a melt is more than half of: mass, or else covolume, which goes as Tc / Pc."""
        components = self.components
        if self.molar_masses is None and all("Tc" in c and "Pc" in c for c in components):
            return np.array([c["Tc"] / c["Pc"] for c in components])
        return self.molar_masses

    def _where_melted(
        self, fluid: FluidBatch, problem: SolidFluidProblem, found: SolidFluidSolution
    ) -> tuple[Integers, Solubilities]:
        """The rows that have no solid beside a gas, and the liquid's answer in them."""
        rows = np.flatnonzero((found.status == "melt") | (found.status == "no-solid"))
        P, solvent = problem.P[rows], problem.solvent[rows]
        posed = LiquidFluidProblem(P, solvent, SOLUTE, problem.stability)
        liquid = self.liquid_solver.solve(fluid.take(rows), posed)
        has_y = np.isfinite(liquid.y)
        # Past the end of the melting line, a solid in excess stays beside its dense solution.
        taken = has_y | (found.status[rows] == "no-solid")
        merged = Solubilities.blank(len(rows))
        for name in _COLUMNS:
            own, before = getattr(liquid, name), getattr(found, name)[rows]
            getattr(merged, name)[:] = np.where(taken, own, before)
        merged.mark(has_y, MELTED, "the solid has melted, and y is the solubility of its liquid")
        merged.tie_lines.extend(listed(liquid.tie_lines))
        return rows, merged


class PointSolver:
    """One solubility from plain numbers, as an optimiser asks for it.

    Arrays of one element cost several times what the solve does. This runs the same kernels on
    floats, so it gives the same bits. It needs a solver that has a method `one_point`.
    """

    def __init__(self, system: SolidFluidSystem) -> None:
        solver: Any = system.solver
        self._size = len(system.components)
        self._root = solver.one_point(system.fluid.one_row, self._size, SOLUTE)
        self._ln_f = OneRow(solid.compiled(system.model.solid).kernel)

        @functools.lru_cache(maxsize=64)
        def isotherm(T: float) -> list[list[float]]:
            column = np.array([T])
            parts = [T, *system.fluid.parameters(column)], system.solid_inputs(column)
            return [[v.item() if isinstance(v, np.ndarray) else v for v in own] for own in parts]

        self._isotherm = isotherm

    @staticmethod
    def serves(system: SolidFluidSystem) -> bool:
        # A subclass that solves in its own way must not be passed over.
        return (
            "one_point" in vars(type(system.solver))
            and len(system.components) <= 3
            and not system.solute.may_melt
            and not solid.compiled(system.model.solid).reads_liquid
        )

    def lowest_root(self, T: float, P: float, fraction: float) -> float:
        """NaN wherever more is to be said, which the general route then says."""
        most = float(self._size - 2)
        if not (_T[0] <= T <= _T[1] and _P[0] <= P <= _P[1] and 0 <= fraction <= most):
            return math.nan
        try:
            state, inputs = self._isotherm(T)
        except InputError:
            return math.nan
        ln_f = self._ln_f(T, P, 0.0, 0.0, *inputs)[0]
        y: float = self._root(state, P, ln_f, (1 - fraction, 0.0, fraction)[: self._size])
        return y


def melting_point(component: Component, unknown: float) -> float:
    """A given or measured one, or else `unknown`."""
    with suppress(InputError):  # An ambiguous name, whose constants were all given.
        component = resolve(component, {}, optional=["Tm"])
    Tm = component.properties.get("Tm")
    return float(Tm.value) if Tm and Tm.origin != "estimated" else unknown
