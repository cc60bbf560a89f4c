"""An equation of state, with a model of any solid, as something to fit to solubilities."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Self

import attrs
import numpy as np

from scfframe import registry
from scfframe.base.arrays import Flags, Floats
from scfframe.base.english import listing
from scfframe.base.notes import Note
from scfframe.base.units import R
from scfframe.equilibria.solubility import SolidFluidSystem
from scfframe.fitting import known_values
from scfframe.fitting.columns import Block
from scfframe.fitting.effective import SUBLIMATION, Melting, Tie, untied_notes
from scfframe.fitting.fluid_candidate import FluidCandidate
from scfframe.fitting.fluid_problem import FluidProblem
from scfframe.fitting.least_squares import Objective, minimise
from scfframe.fitting.problem import FitProblem, ModelInput, SolubilityCandidate, Unknown
from scfframe.fitting.terms import (
    LN10,
    BinaryTerm,
    CurveTerm,
    PivotedCurveTerm,
    PropertyTerm,
    Term,
    property_inputs,
    words_for,
)
from scfframe.interfaces import EoS, Model, SolidModel
from scfframe.models.curves import EosCurve
from scfframe.thermo import defaults, solid
from scfframe.thermo.fluid import Fluid
from scfframe.values.components import CURVES, Property, declaration
from scfframe.values.keys import EFFECTIVE_SOLUTE, ParameterKey
from scfframe.values.measurements import SolubilityData, distinct
from scfframe.values.pressure_curves import ClapeyronCurve

_LN_PRESSURE_BOUNDS = (-200.0, math.log(1e6))
_HIGHEST_ENTHALPY = 5e5
_LEAST_TC = 1.2
"""Of an effective solute, over the highest temperature: its liquid must be far from critical."""
PLACEHOLDER = Property(ClapeyronCurve(13.0, 5000.0), "assumed", "a starting value")
"""Stands for a curve that is about to be fitted, and so need not be known or estimated."""


@attrs.frozen(eq=False, kw_only=True, slots=False)
class EosCandidate(FluidCandidate, SolubilityCandidate):
    """`melting` is what ties an effective solute to its sublimation pressure."""

    method = "fitted to the solubility data"
    data: SolubilityData
    melting: Melting | None = None

    @property
    def effective(self) -> bool:
        return any(term.plain.effective for term in self.terms)

    @property
    def model_title(self) -> str:
        parts = [self.model.fluid_title]
        parts += [registry.title(each) for each in self.solids if each.name != defaults.SOLID]
        if self.tied:
            parts.append("an effective solute")
        return listing(parts)

    @property
    def solver(self) -> Model:
        return self.model.solver_of(f"{self.solute.state}-fluid")

    @property
    def free(self) -> list[int]:
        return super().free if self._tie is None else self._tie.free

    def all_values(self, values: Floats) -> tuple[Floats, Floats | None]:
        return (values, None) if self._tie is None else self._tie.solve(values)

    def problem(self, points: SolubilityData | None = None) -> FitProblem:
        return _Problem(self, self.data if points is None else points)

    def fluids(self) -> list[Fluid]:
        return [self.system(name).fluid for name in distinct(self.data.cosolvent)]

    def inputs(self) -> list[ModelInput]:
        tied = {} if self.melting is None else self.melting.inputs
        return [*super().inputs(), *property_inputs(self.solute.name, tied, tied)]

    def fingerprint(self) -> object:
        traced = "".join(solid.compiled(each).fingerprint for each in self.solids)
        return super().fingerprint(), traced, self.system("").solid_inputs(self.data.T)

    def with_values(self, values: Floats, unidentifiable: Sequence[Sequence[str]] = ()) -> Self:
        fitted = super().with_values(values, unidentifiable)
        solute = fitted.solute
        if any(isinstance(term, PropertyTerm) for term in self.terms):
            solute = known_values.with_tables(solute, curves_of(self.solids), self.data.T)
        solute = known_values.calibrated(solute) if self.terms else solute
        return attrs.evolve(fitted, components=(fitted.solvent, solute, *fitted.cosolvents))

    def curve(self, values: Floats, unidentifiable: Sequence[Sequence[str]] = ()) -> EosCurve:
        own = self.with_values(values, unidentifiable)
        return EosCurve(components=own.components, model=own.model, binaries=own.binaries)

    @functools.cached_property
    def varied_system(self) -> Callable[[str], SolidFluidSystem]:
        """Binding is slow, so all of its problems share each cosolvent's."""
        return functools.cache(functools.partial(self.system, varied=True))

    @functools.cached_property
    def _tie(self) -> Tie | None:
        if self.melting is None:
            return None
        system, present = self.varied_system(""), self.values_in(self)
        return Tie(system, self.terms, self.melting, float(self.data.T.mean()), present)

    def _terms_of(self, name: str, key: ParameterKey) -> list[Term]:
        """A cosolvent's parameters are left out when the data have none of it."""
        constants, own = effective_properties(self.model.eos), (self.solute.name,)
        if key == EFFECTIVE_SOLUTE:
            return [term for n in constants for term in self._terms_of(n, ParameterKey(n, own))]
        # A dilute solubility does not measure the solute's critical point, tied or not.
        if key.of == own and key.name in constants:
            least = _LEAST_TC * float(self.data.T.max()) if key.name == "Tc" else -math.inf
            return [self._property_term(name, key, True, least)]
        if key.name in CURVES:
            return [self._curve_term(name, key)]
        present = {self.solvent.name, *own, *distinct(self.data.cosolvent)}
        return super()._terms_of(name, key) if present.issuperset(key.of) else []

    def _curve_term(self, name: str, key: ParameterKey) -> CurveTerm:
        bounds = _LN_PRESSURE_BOUNDS
        if name in self.options.bounds:
            low, high = self.options.bounds[name]
            bounds = (math.log(max(low, 1e-100)), math.log(max(high, 1e-99)))
        symbol, meaning = words_for(declaration(key.name))
        words = ("Pa", symbol, f"{meaning} of {self.solute.name}")
        plain, T = Unknown(name, bounds, math.log(1e3), True, *words), self.data.T
        form = "table" if self.options.per_isotherm else "inverse"
        term = CurveTerm(key=key, plain=plain, T=T, form=form)
        # Bounds on the pressure hold only while it is an unknown, so then a constant is tied.
        if self.melting is None or key.name != SUBLIMATION or name in self.options.bounds:
            return term
        if not term.is_line:
            return attrs.evolve(term, tied=len(term.ends) == 1)
        # Sublimation takes more heat than melting does.
        low, high = (each / (R * LN10) for each in (self.melting.enthalpy, _HIGHEST_ENTHALPY))
        pivot, B = float(T.mean()), (min(low, high / 2), high)
        return PivotedCurveTerm(key=key, plain=plain, T=T, form=form, tied=True, pivot=pivot, B=B)

    def _temperatures(self, key: ParameterKey) -> Floats:
        rows = np.ones(len(self.data), dtype=bool)
        for name in set(self.cosolvent_names).intersection(key.of):
            rows &= self.data.cosolvent == name
        return self.data.T[rows] if rows.any() else self.data.T


class _Problem(FluidProblem):
    candidate: EosCandidate

    def __init__(self, candidate: EosCandidate, points: SolubilityData) -> None:
        super().__init__(candidate, points)
        self.uncertainty, self.blocks = points.y_uncertainty, []
        self.is_solid = np.zeros(len(points), dtype=bool)
        for name in distinct(points.cosolvent):
            system, own = candidate.varied_system(name), points.cosolvent == name
            self.is_solid |= own & ~system.is_liquid(points.T)
            for rows in map(np.flatnonzero, (own & self.is_solid, own & ~self.is_solid)):
                self.blocks += [Block(points, rows, self.terms, system)] if len(rows) else []
        self._fitted: tuple[bytes, list[SolidFluidSystem]] | None = None

    def ln_observable(self, values: Floats, explicit: bool = False) -> tuple[Floats, Floats | None]:
        if len(self.blocks) == 1:
            return self.blocks[0].ln_y(values, explicit)
        ln_y = np.empty((len(values), len(self.T)))
        slopes, complete = np.empty((*ln_y.shape, values.shape[1])), True
        for block in self.blocks:
            ln_y[:, block.rows], own = block.ln_y(values, explicit)
            if own is None:
                complete = False
            else:
                slopes[:, block.rows] = own
        return ln_y, slopes if complete else None

    def seeds(self) -> Floats:
        """Refined on the explicit form, which leads out of regions where the model melts.

        The cosolvent-free points go first, since they alone separate the solvent's parameters.
        """
        if not self.is_solid.any():
            return super().seeds()
        owners = [term for term in self.terms for _ in term.ends]
        owners = [owners[place] for place in self.candidate.free]
        every, plain = np.ones(len(self.T), dtype=bool), self.points.cosolvent == ""
        cosolvents = set(self.candidate.cosolvent_names)
        later = np.array([not cosolvents.isdisjoint(term.key.of) for term in owners])
        # With the binary parameters at their seeds, these set the level of the solubility.
        levelling = np.array([not isinstance(term, BinaryTerm) for term in owners]) & ~later
        if not self.candidate.effective:
            levelling &= [isinstance(term, CurveTerm) for term in owners]
        levelled = self._refine(super().seeds(), levelling, every)
        if later.any() and 0 < (~later).sum() <= plain.sum():
            refined = self._refine(self._refine(levelled, ~later, plain), later, ~plain)
        else:
            refined = self._refine(levelled, np.ones_like(later), every)
        _, first = np.unique(refined.round(2), axis=0, return_index=True)
        return np.vstack([refined[np.sort(first)], levelled])

    def statuses(self, values: Floats) -> list[str]:
        statuses = np.empty(len(self.T), dtype=object)
        for block, system in zip(self.blocks, self._systems_at(values), strict=True):
            statuses[block.rows] = block.statuses(system)
        return list(statuses)

    def warnings(self, values: Floats) -> list[Note]:
        candidate, notes = self.candidate, []
        for each, _ in self.derived(values):
            notes += known_values.implausible(each)
        for term, own in candidate.values_by_term(values):
            notes += term.unphysical(own) if isinstance(term, BinaryTerm) else []
        if candidate.melting is not None:
            notes += candidate.melting.notes
        elif candidate.effective:
            notes += untied_notes(candidate.solute, candidate.model.solid)
        for block, system in zip(self.blocks, self._systems_at(values), strict=True):
            absorbed = self._absorbed(block.cosolvent, system)
            for note in system.warnings(block.T):
                is_idle = note.code == "assumed" and note.subject in absorbed
                notes.append(note.as_routine() if is_idle else note)
        return list(dict.fromkeys(notes))

    def _absorbed(self, cosolvent: str, system: SolidFluidSystem) -> list[str]:
        """The binary parameters that a fitted one, or an effective constant, makes up for."""
        solvent, solute = self.candidate.solvent.name, self.candidate.solute.name
        fitted = [term.key.name for term in self.terms if set(term.key.of) == {solute, cosolvent}]
        return [
            binary.label
            for binary in system.fluid.binaries
            if (binary.name in fitted and set(binary.pair) == {solvent, cosolvent})
            or (self.candidate.effective and set(binary.pair) == {solvent, solute})
        ]

    def _systems_at(self, values: Floats) -> list[SolidFluidSystem]:
        """For each block, the model that holds these values."""
        if self._fitted is None or self._fitted[0] != values.tobytes():
            fitted = self.candidate.with_values(values)
            self._fitted = values.tobytes(), [fitted.system(b.cosolvent) for b in self.blocks]
        return self._fitted[1]

    def _refine(self, starts: Floats, unknowns: Flags, points: Flags) -> Floats:
        def predict(values: Floats) -> tuple[Floats, Floats]:
            everything, chain = self.candidate.all_values(values)
            ln_y, slopes = self.ln_observable(everything, explicit=True)
            assert slopes is not None
            return ln_y, slopes if chain is None else slopes @ chain

        if not unknowns.any():
            return starts
        shape = (len(starts), len(self.T))
        targets = np.broadcast_to(np.log(self.observed), shape)
        objective = Objective("log", targets, np.ones(shape) * (points & self.is_solid))
        return minimise(predict, objective, starts, self.bounds, unknowns, 1e-4).values


def effective_properties(eos: EoS) -> list[str]:
    """The solute's constants that an effective solute fits."""
    return [n for n in eos.effective_properties if n in eos.requires]


def curves_of(solids: Sequence[SolidModel]) -> list[str]:
    return [name for each in solids for name in each.requires if name in CURVES]
