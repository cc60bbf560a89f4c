"""A solubility model with all its numbers put in: what a fit ends with, and a study file holds."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Self

import attrs
import numpy as np

from scfframe import registry
from scfframe.base.arrays import Flags, Floats
from scfframe.base.notes import Note
from scfframe.base.temperature_tables import ISOTHERM_WIDTH
from scfframe.equilibria.solubility import SolidFluidSystem, Solubilities, Substances
from scfframe.equilibria.states import States
from scfframe.errors import InputError
from scfframe.interfaces import Binary, Model, TemperatureFunction
from scfframe.thermo.solid import solid_models
from scfframe.thermo.system import Combination
from scfframe.values.components import Component, Property
from scfframe.values.pressure_curves import ClapeyronCurve, TabulatedCurve

UNDETERMINED, OUT_OF_RANGE = "undetermined", "out-of-range"
CurveNumbers = Mapping[str, Floats]
"""A model's numbers by label, such as "k:CO2/anthracene". A line or a table in T has several."""


@attrs.frozen(eq=False)
class Shift:
    """A direction in which a curve may be off, by the `rates` of its numbers along it.

    `moved` is the curve a small `step` that way, or None if no number of its own moves.
    """

    rates: CurveNumbers
    moved: "Curve | None" = None
    step: float = 1.0

    @classmethod
    def between(cls, curve: "Curve", moved: "Curve", step: float) -> Self:
        rates = {name: (moved.numbers[name] - own) / step for name, own in curve.numbers.items()}
        rates = {name: own for name, own in rates.items() if own.any()}
        # A saved fit must give the same band, and takes a shorter step for a very loose number.
        return cls(rates, moved, step) if step == _step(curve, rates) else cls.along(curve, rates)

    @classmethod
    def along(cls, curve: "Curve", rates: CurveNumbers) -> Self:
        numbers, step = curve.numbers, _step(curve, rates)
        moved = curve.with_numbers({name: numbers[name] + step * rates[name] for name in rates})
        return cls(rates, moved, step)


def small_step(numbers: Floats, rates: Floats) -> float:
    """A share of `rates` over which any model is linear, however loose its numbers are."""
    is_zero = np.abs(numbers) <= 1e-9 * np.abs(rates)  # Such as the slope of a level line in T.
    relative = np.abs(rates) / np.where(is_zero, 1.0, np.abs(numbers))
    return 1e-4 / max(1.0, float(relative.max(initial=0)) / 10)


def _step(curve: "Curve", rates: CurveNumbers) -> float:
    return min((small_step(curve.numbers[name], own) for name, own in rates.items()), default=1.0)


def rates_of(shifts: Sequence[Shift], label: str, size: int = 1) -> Floats:
    """As (shifts, size)."""
    return np.reshape([shift.rates.get(label, np.zeros(size)) for shift in shifts], (-1, size))


@attrs.frozen(eq=False, slots=False, kw_only=True)
class Curve(Substances, ABC):
    """y against T, P and the cosolvent fractions."""

    kind: ClassVar[str] = "correlation"
    components: tuple[Component, ...]

    @property
    @abstractmethod
    def models(self) -> tuple[Model, ...]: ...

    @property
    def title(self) -> str:
        return registry.title(self.models[0])

    @property
    def label(self) -> str:
        return registry.label(self.models[0])

    @property
    def system(self) -> SolidFluidSystem | None:
        """The bound equation of state, if there is one."""
        return None

    @property
    def warnings(self) -> list[Note]:
        """Those that are not its `system`'s to give."""
        return []

    @property
    def guesses_fractions(self) -> bool:
        """Whether a mere formula carries it from one fraction of a cosolvent to another."""
        return False

    @functools.cached_property
    def numbers(self) -> CurveNumbers:
        """Every number that a fit may have set."""
        return {}

    def with_numbers(self, numbers: CurveNumbers) -> Self:
        """A copy in which these of its `numbers` are replaced."""
        return self

    def joined(self, parts: Sequence[tuple[Floats, Self]]) -> Self:
        """One curve like this, from one for each isotherm with its measured temperatures."""
        raise NotImplementedError

    @abstractmethod
    def solubility(self, states: States, stability: bool) -> Solubilities: ...

    @abstractmethod
    def ln_y(self, states: States) -> Floats:
        """Flat, with no test of stability, and NaN where the model has no value."""

    def roughness(self, states: States) -> Floats:
        """How many times more a measurement scatters at each state than in the dense fluid."""
        return np.ones(len(states.T))

    def slopes(self, shifts: Sequence[Shift], states: States) -> Floats:
        """How each of `shifts` changes ln y to first order, as (shifts, states)."""
        steps = np.array([shift.step for shift in shifts])
        gaps = self.gaps([shift.moved or self for shift in shifts], states)
        return np.asarray(gaps / steps[:, None])

    def gaps(self, others: Sequence["Curve"], states: States) -> Floats:
        """ln y of each other curve less its own, as (others, states)."""
        if not others:
            return np.zeros((0, len(states.T)))
        own = self.ln_y(states)
        return np.array([own if other is self else other.ln_y(states) for other in others]) - own


@attrs.frozen(eq=False, slots=False, kw_only=True)
class EosCurve(Curve):
    """An equation of state and a solid model. The first value offered for a binary wins."""

    kind = "eos"
    model: Combination
    binaries: Sequence[Binary]
    _systems: dict[tuple[str, ...], SolidFluidSystem] = attrs.field(factory=dict, init=False)

    @classmethod
    def of(cls, system: SolidFluidSystem) -> Self:
        components, binaries = system.components, system.fluid.binaries
        curve = cls(components=components, model=system.model, binaries=binaries)
        curve._systems[system.cosolvent_names] = system
        return curve

    @property
    def models(self) -> tuple[Model, ...]:
        return (*self.model.fluid_models, *solid_models(self.model.solid, self.solute))

    @property
    def title(self) -> str:
        return self.model.fluid_title

    @property
    def label(self) -> str:
        solids = solid_models(self.model.solid, self.solute)
        return " + ".join([self.model.fluid_label, *map(registry.label, solids)])

    @property
    def system(self) -> SolidFluidSystem:
        return self._with_only(self.cosolvent_names)

    @functools.cached_property
    def numbers(self) -> CurveNumbers:
        fluid = self.system.fluid
        found = {binary.label: np.array(binary.value.coefficients) for binary in fluid.binaries}
        for label, known in self._properties.items():
            if known.origin == "fitted" and (own := _numbers_of(known.value)) is not None:
                found[label] = own
        return found

    def with_numbers(self, numbers: CurveNumbers) -> Self:
        binaries = [
            attrs.evolve(b, value=attrs.evolve(b.value, coefficients=numbers[b.label]))
            if b.label in numbers
            else b
            for b in self.system.fluid.binaries
        ]
        own = self._properties.keys() & numbers.keys()
        values = {name: _with_numbers(self._properties[name].value, numbers[name]) for name in own}
        return self._replacing(values, binaries)

    def joined(self, parts: Sequence[tuple[Floats, Self]]) -> Self:
        binaries = joined_binaries([(T, part.system.fluid.binaries) for T, part in parts])
        values = {}
        for label, known in self._properties.items():
            own = [part._properties[label].value for _, part in parts]
            if all(other == known.value for other in own):
                continue
            if not isinstance(known.value, TabulatedCurve):
                raise InputError(
                    f"{label} has another value on each isotherm, which no one model can hold. "
                    "Fit it to all isotherms together."
                )
            T, P = [T for each in own for T in each.T], [P for each in own for P in each.P]
            values[label] = TabulatedCurve(T, P)
        return self._replacing(values, binaries)

    def solubility(self, states: States, stability: bool) -> Solubilities:
        if self._knows(states.conditions[0].ravel()).all():
            return self.system.solve(states.conditions, stability)
        reason = "the sublimation pressure is known at one temperature alone"
        found = Solubilities.of(np.full(len(states.T), np.nan), UNDETERMINED, reason)
        rows = np.flatnonzero(self._knows(states.T))
        found.put(rows, self.system.solve(states.at(rows, states.cosolvents), stability))
        return found

    def ln_y(self, states: States) -> Floats:
        y, known = np.full(len(states.T), np.nan), self._knows(states.T)
        for names, of_mixture in states.mixtures:
            if (rows := of_mixture & known).any():
                found = self._with_only(names).solve(states.at(rows, names), False)
                y[rows] = found.y_lowest_root
        return np.log(np.where(y > 0, y, np.nan))

    def _knows(self, T: Floats) -> Flags:
        """A sublimation pressure at one temperature says nothing of any other."""
        known = np.ones(len(T), dtype=bool)
        for value in (each.value for each in self._properties.values()):
            if isinstance(value, TabulatedCurve) and value.is_one_isotherm:
                known &= (T >= min(value.T) - ISOTHERM_WIDTH) & (T <= max(value.T) + ISOTHERM_WIDTH)
        return known

    def _with_only(self, names: tuple[str, ...]) -> SolidFluidSystem:
        """Absent cosolvents change nothing, but cost time."""
        if names not in self._systems:
            kept = [cosolvent for cosolvent in self.cosolvents if cosolvent.name in names]
            self._systems[names] = SolidFluidSystem(
                self.model, self.solvent, self.solute, kept, self.binaries
            )
        return self._systems[names]

    @functools.cached_property
    def _properties(self) -> dict[str, Property]:
        return {
            f"{n}:{c.name}": known for c in self.components for n, known in c.properties.items()
        }

    def _replacing(self, values: Mapping[str, Any], binaries: Sequence[Binary]) -> Self:
        def changed(component: Component) -> Component:
            own = {
                name: attrs.evolve(known, value=values[label])
                for name, known in component.properties.items()
                if (label := f"{name}:{component.name}") in values
            }
            return component.with_properties(**own)

        return attrs.evolve(self, components=(*map(changed, self.components),), binaries=binaries)


def joined_binaries(parts: Sequence[tuple[Floats, Sequence[Binary]]]) -> list[Binary]:
    """Those of separate isotherms, each with its measured temperatures, as tables.

    An isotherm that lacks a cosolvent did not fit its parameters, and is left out of their tables.
    """
    joined = []
    for column in zip(*(binaries for _, binaries in parts), strict=True):
        first = column[0].value
        # The isotherms' own values stay apart even if they are equal, as at a bound.
        is_refitted = any(each.origin == "fitted" and each.value is not first for each in column)
        if all(each.value == first for each in column) and not is_refitted:
            joined.append(column[0])
            continue
        own = zip((levels for levels, _ in parts), column, strict=True)
        fitted = {T: binary for levels, binary in own for T in levels if binary.origin == "fitted"}
        values = [binary.value.coefficients[0] for binary in fitted.values()]
        table = TemperatureFunction(values, "table", fitted)
        notes = tuple(dict.fromkeys(note for binary in column for note in binary.notes))
        joined.append(attrs.evolve(next(iter(fitted.values())), value=table, notes=notes))
    return joined


def _numbers_of(value: Any) -> Floats | None:
    if isinstance(value, ClapeyronCurve):
        return np.array([value.A, value.B])
    if isinstance(value, TabulatedCurve):
        return np.array(value.P)
    return np.array([float(value)]) if isinstance(value, float | int) else None


def _with_numbers(value: Any, numbers: Floats) -> Any:
    if isinstance(value, ClapeyronCurve):
        return ClapeyronCurve(*numbers.tolist())
    if isinstance(value, TabulatedCurve):
        return TabulatedCurve(value.T, numbers)
    return float(numbers[0])
