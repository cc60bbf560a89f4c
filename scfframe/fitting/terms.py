"""The quantities that a fit varies: binary parameters, properties and sublimation pressures."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.base.notes import Note
from scfframe.base.temperature_tables import interpolation_weights, isotherms
from scfframe.fitting.problem import ModelInput, Unknown
from scfframe.interfaces import Binary, BinaryParameter, MixingRule, Model, TemperatureFunction
from scfframe.values.components import CURVES, Component, Property, declaration, unit_of
from scfframe.values.declared import DeclaredProperty
from scfframe.values.keys import ParameterKey
from scfframe.values.pressure_curves import ClapeyronCurve, TabulatedCurve

LN10 = math.log(10)
# Fractions of a parameter's half-range, away from its default. The last is no usual value.
_SEEDS = (0.1, 0.0, 0.25, -0.15, -0.5)
_LEEWAY = 1 / 3
"""How far past its usual range a parameter is still believed, as a part of half that range.

A restrained fit pays as much for going that far as for missing one point by its own scatter.
"""
_WORDS = {
    "Tc": ("Tc", "critical temperature"),
    "Pc": ("Pc", "critical pressure"),
    "Vc": ("Vc", "critical volume"),
    "omega": ("ω", "acentric factor"),
    "Tm": ("Tm", "melting point"),
    "solid_volume": ("Vs", "solid molar volume"),
    "fusion_enthalpy": ("ΔHfus", "fusion enthalpy"),
    "fusion_heat_capacity": ("ΔCp", "heat capacity of fusion"),
    "molar_mass": ("M", "molar mass"),
    "sublimation_pressure": ("Psub", "sublimation pressure"),
    "vapour_pressure": ("Pvap", "vapour pressure"),
}


@attrs.frozen(eq=False, kw_only=True)
class Term(ABC):
    """A constant, a line in T or 1/T, or a table, fitted by its values at the temperatures `ends`.

    `plain` is its one unknown if it is a constant. It has the user's own name, and `key` uses the
    components' names. `T` are the measured temperatures. Among the unknowns of all terms, its own
    begin at `start`.
    """

    key: ParameterKey
    plain: Unknown
    T: Floats = attrs.field(converter=np.unique)
    form: str = "constant"
    start: int = 0
    ends: Floats = attrs.field()

    @ends.default
    def _ends(self) -> Floats:
        levels = isotherms(self.T)[0]
        if self.form == "constant" or len(levels) == 1:
            return levels[:1]
        return levels if self.form == "table" else levels[[0, -1]]

    @property
    def place(self) -> slice:
        return slice(self.start, self.start + len(self.ends))

    @property
    def is_line(self) -> bool:
        return len(self.ends) > 1 and self.form != "table"

    @property
    def unknowns(self) -> list[Unknown]:
        if self.is_line:
            return self._coefficients()
        if len(self.ends) == 1:
            return [self.plain]
        return [self._part(f"{T:g} K", f"{self.plain.symbol} ({T:g} K)") for T in self.ends]

    @property
    def reporting(self) -> Floats:
        """The matrix that turns its unknowns into the reported values."""
        if not self.is_line:
            return np.eye(len(self.ends))
        return np.asarray(np.linalg.inv(self._line.basis(self.ends)), dtype=float)

    def basis(self, T: Floats) -> Floats:
        """The weight of each of its unknowns at each temperature."""
        if len(self.ends) == 1:
            return np.ones((len(T), 1))
        if self.is_line:
            return np.asarray(self._line.basis(T) @ np.linalg.inv(self._line.basis(self.ends)))
        nodes, at = (1 / self.T, 1 / T) if self.plain.logarithmic else (self.T, T)
        return interpolation_weights(nodes, at) @ np.eye(len(self.ends))[isotherms(self.T)[1]]

    @abstractmethod
    def values_in(self, owner: Component, binaries: Sequence[Binary]) -> Floats:
        """The unknowns that stand for what its component or these binary parameters hold."""

    @abstractmethod
    def fitted(self, values: Floats) -> Any:
        """The number or function of T that its unknowns stand for."""

    def _coefficients(self) -> list[Unknown]:
        raise NotImplementedError

    @property
    def _line(self) -> TemperatureFunction:
        return TemperatureFunction((0, 0), "linear" if self.form == "linear" else "inverse")

    def _part(self, name: str, symbol: str, **changes: Any) -> Unknown:
        return attrs.evolve(self.plain, name=f"{self.plain.name}:{name}", symbol=symbol, **changes)


@attrs.frozen(eq=False, kw_only=True)
class BinaryTerm(Term):
    parameter: BinaryParameter

    def restrained(self) -> Self:
        """With a penalty for leaving its usual range, if it has one."""
        if self.parameter.usual is None:
            return self
        low, high = self.parameter.usual
        reach = (high - low) / 2
        plain = attrs.evolve(self.plain, prior=(low + reach, _LEEWAY * reach), flat=reach)
        return attrs.evolve(self, plain=plain)

    @property
    def pair(self) -> tuple[str, str]:
        return self.key.of[0], self.key.of[1]

    @property
    def seeds(self) -> Floats:
        """Starting values that span the part of its range where fits usually end."""
        low, high = self.parameter.bounds
        shares = _SEEDS[:-1] if self.plain.prior else _SEEDS
        seeds = self.parameter.default + np.array(shares) * (high - low) / 2
        return np.asarray(np.clip(seeds, *self.plain.bounds))

    def values_in(self, owner: Component, binaries: Sequence[Binary]) -> Floats:
        own = (b.value(self.ends) for b in binaries if b.is_for(self.parameter, *self.pair))
        return np.broadcast_to(next(own, self.parameter.default), self.ends.shape)

    def fitted(self, values: Floats) -> TemperatureFunction:
        if self.is_line:
            return attrs.evolve(self._line, coefficients=self.reporting @ values)
        if len(self.ends) == 1:
            return TemperatureFunction(values)
        return TemperatureFunction(self.basis(self.T) @ values, "table", self.T)

    def unphysical(self, values: Floats) -> list[Note]:
        """A note if the value, or either end of a line in T, is well outside the usual range."""
        low, high = self.parameter.usual or (-math.inf, math.inf)
        excess = np.maximum(low - values, values - high)
        if not excess.max() > _LEEWAY * (high - low) / 2:
            return []
        text = (
            f"The fitted {self.key.name} of {' with '.join(self.pair)} is "
            f"{values[excess.argmax()]:.2f}, where real mixtures have {low:g} to {high:g}. It "
            "makes up for something that the model lacks, so do not use the fit away from the data."
        )
        return [Note(text, "unphysical-parameter", self.plain.name)]

    def _coefficients(self) -> list[Unknown]:
        line, unit = ("a + b T", "1/K") if self.form == "linear" else ("a + b / T", "K")
        symbol, words = self.plain.symbol, f"{line}, the {self.plain.meaning}"
        return [
            self._part(name, f"{name}({symbol})", meaning=f"{name} in {symbol} = {words}", unit=own)
            for name, own in (("a", ""), ("b", unit))
        ]


@attrs.frozen(eq=False, kw_only=True)
class PropertyTerm(Term):
    """One number of one component. One that is always positive is fitted as its logarithm."""

    declared: DeclaredProperty

    def values_in(self, owner: Component, binaries: Sequence[Binary]) -> Floats:
        value = owner[self.key.name]
        return np.array([math.log(value) if self.plain.logarithmic else value])

    def fitted(self, values: Floats) -> float:
        value = math.exp(values[0]) if self.plain.logarithmic else values[0]
        return float(np.clip(value, *self.declared.plausible))


@attrs.frozen(eq=False, kw_only=True)
class CurveTerm(Term):
    """A sublimation pressure: one value on an isotherm, or else a Clapeyron line or a table."""

    tied: bool = False
    """Whether an effective solute fixes its first unknown."""

    @property
    def reporting(self) -> Floats:
        matrix = super().reporting
        return np.asarray(np.diag([1, -1]) @ matrix / LN10) if self.is_line else matrix

    def values_in(self, owner: Component, binaries: Sequence[Binary]) -> Floats:
        return np.asarray(owner[self.key.name].ln_pressure(self.ends))

    def fitted(self, values: Floats) -> ClapeyronCurve | TabulatedCurve:
        if self.is_line:
            return ClapeyronCurve(*(self.reporting @ values).tolist())
        return TabulatedCurve(self.T, np.exp(self.basis(self.T) @ values))

    def _coefficients(self) -> list[Unknown]:
        words = f"log10({self.plain.symbol} / Pa) = A - B / T, the {self.plain.meaning}"
        return [
            self._part(name, name, meaning=f"{name} in {words}", unit=unit, logarithmic=False)
            for name, unit in (("A", ""), ("B", "K"))
        ]


@attrs.frozen(eq=False, kw_only=True)
class PivotedCurveTerm(CurveTerm):
    """A Clapeyron line by ln P at `pivot`, which an effective solute fixes, and by its slope.

    The slope's unknown is B / `pivot`, which is of the size of the other unknowns.
    """

    pivot: float
    B: tuple[float, float]
    """Its bounds."""

    @property
    def unknowns(self) -> list[Unknown]:
        low, high = (B / self.pivot for B in self.B)
        slope = attrs.evolve(self._coefficients()[1], bounds=(low, high), scale=(high - low) / 2)
        return [self.plain, slope]

    @property
    def reporting(self) -> Floats:
        return np.diag([1.0, self.pivot])

    def basis(self, T: Floats) -> Floats:
        return np.column_stack([np.ones_like(T), LN10 * (1 - self.pivot / T)])

    def values_in(self, owner: Component, binaries: Sequence[Binary]) -> Floats:
        at_ends = super().values_in(owner, binaries)
        return np.asarray(np.linalg.solve(self.basis(self.ends), at_ends), dtype=float)

    def fitted(self, values: Floats) -> ClapeyronCurve:
        level, slope = values.tolist()
        return ClapeyronCurve(level / LN10 + slope, slope * self.pivot)


def binary_parameters(mixing: MixingRule) -> Mapping[str, BinaryParameter]:
    return {p.name: p for part in mixing.parts() for p in part.binary_parameters}


def read_by(models: Sequence[Model]) -> list[str]:
    return [name for model in models for name in (*model.requires, *model.defaults)]


def declared_properties(models: Sequence[Model]) -> dict[str, DeclaredProperty]:
    """The numbers of a component that these models read, and that a fit can vary."""
    fixed = {*CURVES, *(name for m in models for name in getattr(m, "structural_properties", ()))}
    return {
        n: declaration(n) for n in read_by(models) if n not in fixed and not n.endswith("groups")
    }


def words_for(declared: DeclaredProperty | BinaryParameter) -> tuple[str, str]:
    """Its symbol and its meaning."""
    if isinstance(declared, BinaryParameter):
        return declared.symbol or declared.name, declared.meaning or "binary parameter"
    return _WORDS.get(declared, (declared.symbol, declared.replace("_", " ")))


def property_inputs(
    owner: str, properties: Mapping[str, Property], names: Iterable[str]
) -> list[ModelInput]:
    """Those of `names` that are known."""
    known = {name: properties[name] for name in names if name in properties}
    return [
        ModelInput(name, (owner,), *words_for(declaration(name)), unit_of(name, each), each)
        for name, each in known.items()
    ]
