"""The quantities that a fit varies, each constant or a line in temperature."""

import math
from collections.abc import Callable, Mapping, Sequence

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.base.temperature_tables import isotherms
from scfframe.errors import InputError, did_you_mean
from scfframe.fitting.options import FitOptions
from scfframe.fitting.problem import Unknown
from scfframe.interfaces import Binary, BinaryParameter, MixingRule, TemperatureFunction
from scfframe.thermo.fluid import Fluid
from scfframe.values.components import name_key
from scfframe.values.curves import ClapeyronCurve, TabulatedCurve

VARYING = "(T)"
"""After a binary parameter's name, as in "k(T)", it asks for a line in temperature."""

_LN_PRESSURE_BOUNDS = (-200.0, math.log(1e6))
# Fractions of a parameter's half-range, away from its default.
_SEEDS = (0.1, 0.0, 0.25, -0.15, -0.5)


@attrs.frozen
class Term:
    """A constant, or a straight line in T or 1/T that is fitted by its values at two `ends`."""

    name: str
    bounds: tuple[float, float]
    form: str
    ends: tuple[float, ...]

    def basis(self, T: Floats) -> Floats:
        """The weight of each of its unknowns at each temperature."""
        if len(self.ends) == 1:
            return np.ones((len(T), 1))
        return np.asarray(self._line.basis(T) @ self._to_coefficients)

    @property
    def _line(self) -> TemperatureFunction:
        return TemperatureFunction((0, 0), "linear" if self.form == "linear" else "inverse")

    @property
    def _to_coefficients(self) -> Floats:
        if len(self.ends) == 1:
            return np.eye(1)
        return np.asarray(np.linalg.inv(self._line.basis(np.array(self.ends))), dtype=float)


@attrs.frozen
class BinaryTerm(Term):
    parameter: BinaryParameter
    pair: tuple[str, str]

    @property
    def unknowns(self) -> list[Unknown]:
        default_width = self.parameter.bounds[1] - self.parameter.bounds[0]
        plain = Unknown(self.name, self.bounds, scale=default_width / 2)
        if len(self.ends) == 1:
            return [plain]
        unit = "1/K" if self.form == "linear" else "K"
        return [
            attrs.evolve(plain, name=f"{self.name}:a"),
            attrs.evolve(plain, name=f"{self.name}:b", unit=unit),
        ]

    @property
    def reporting(self) -> Floats:
        return self._to_coefficients

    @property
    def seeds(self) -> Floats:
        """Starting values that span the part of its range where fits usually end."""
        low, high = self.parameter.bounds
        seeds = self.parameter.default + np.array(_SEEDS) * (high - low) / 2
        return np.asarray(np.clip(seeds, *self.bounds))

    def slot(self, fluid: Fluid) -> int | None:
        """Its place among the fluid's binary parameters, if the fluid has both components."""
        matches = (b.is_for(self.parameter, *self.pair) for b in fluid.binaries)
        return next((slot for slot, match in enumerate(matches) if match), None)

    def fitted(self, values: Floats, method: str) -> Binary:
        function: float | TemperatureFunction = float(values[0])
        if len(self.ends) > 1:
            function = attrs.evolve(self._line, coefficients=self.reporting @ values)
        return Binary(self.pair, self.parameter.name, function, "fitted", method)


@attrs.frozen
class CurveTerm(Term):
    """ln of a sublimation pressure: one value on an isotherm, or else a Clapeyron line."""

    @property
    def unknowns(self) -> list[Unknown]:
        plain = Unknown(self.name, self.bounds, scale=math.log(1e3))
        if len(self.ends) == 1:
            return [attrs.evolve(plain, logarithmic=True, unit="Pa")]
        return [
            attrs.evolve(plain, name=f"{self.name}:A"),
            attrs.evolve(plain, name=f"{self.name}:B", unit="K"),
        ]

    @property
    def reporting(self) -> Floats:
        if len(self.ends) == 1:
            return np.eye(1)
        return np.asarray(np.diag([1, -1]) @ self._to_coefficients / math.log(10))

    def fitted(self, values: Floats, T: Floats) -> ClapeyronCurve | TabulatedCurve:
        if len(self.ends) > 1:
            return ClapeyronCurve(*(self.reporting @ values).tolist())
        measured = np.unique(T)
        return TabulatedCurve(measured, np.full(len(measured), math.exp(values[0])))


def curve_term(name: str, T: Floats, options: FitOptions) -> CurveTerm:
    bounds = _LN_PRESSURE_BOUNDS
    if name in options.bounds:
        low, high = options.bounds[name]
        bounds = (math.log(max(low, 1e-100)), math.log(max(high, 1e-99)))
    return CurveTerm(name, bounds, "inverse", _ends(T, "inverse"))


def binary_term(
    label: str,
    mixing: MixingRule,
    names: Sequence[str],
    T: Floats,
    options: FitOptions,
    own_name: Callable[[str], str] = str,
) -> BinaryTerm:
    """The term for a label such as "k:CO2/ethanol", among components with these `names`.

    `own_name` turns any other spelling of a component into its name here.
    """
    name, _, pair_text = (part.strip() for part in label.partition(":"))
    form = "linear" if name.endswith(VARYING) and options.form == "constant" else options.form
    name = name.removesuffix(VARYING)
    parameters = binary_parameters(mixing)
    if name not in parameters:
        hint = did_you_mean(name, [*parameters, "sublimation_pressure"])
        raise InputError(f"'{label}': '{mixing.name}' has no parameter '{name}'. {hint}")
    bounds = options.bounds.get(label, options.bounds.get(name, parameters[name].bounds))
    pair = _pair(label, pair_text, names, own_name)
    reported = label.replace(f"{name}{VARYING}", name, 1)
    return BinaryTerm(reported, bounds, form, _ends(T, form), parameters[name], pair)


def reported_term(
    name: str, label: str, mixing: MixingRule, names: Sequence[str], T: Floats, options: FitOptions
) -> BinaryTerm:
    """The term for `label`, under the user's own `name` for it and with any bounds set by that."""
    term = binary_term(label, mixing, names, T, options)
    return attrs.evolve(term, name=name, bounds=options.bounds.get(name, term.bounds))


def binary_parameters(mixing: MixingRule) -> Mapping[str, BinaryParameter]:
    return {p.name: p for part in mixing.parts() for p in part.binary_parameters}


def places(terms: Sequence[Term]) -> list[slice]:
    """Where each term's unknowns stand among those of all."""
    stops = np.cumsum([len(term.ends) for term in terms]).tolist()
    return [slice(stop - len(term.ends), stop) for term, stop in zip(terms, stops, strict=True)]


def reporting_matrix(terms: Sequence[BinaryTerm | CurveTerm]) -> Floats:
    matrix = np.eye(sum(len(term.ends) for term in terms))
    for term, place in zip(terms, places(terms), strict=True):
        matrix[place, place] = term.reporting
    return matrix


def _ends(T: Floats, form: str) -> tuple[float, ...]:
    levels = isotherms(T)[0].tolist()
    return (levels[0],) if form == "constant" or len(levels) == 1 else (levels[0], levels[-1])


def _pair(
    label: str, text: str, names: Sequence[str], own_name: Callable[[str], str]
) -> tuple[str, str]:
    by_key = {name_key(name): name for name in names}
    # A name or a SMILES may hold a slash of its own, so every slash is tried.
    halves = [(text[:i].strip(), text[i + 1 :].strip()) for i, c in enumerate(text) if c == "/"]
    for spell in (str, own_name):
        for half in halves:
            first, second = (by_key.get(name_key(spell(name))) for name in half)
            if first and second and first != second:
                return first, second
    if not halves:
        raise InputError(f"'{label}': name the pair, as in \"{label}:{'/'.join(names[:2])}\".")
    strange = next((name for name in halves[0] if name_key(own_name(name)) not in by_key), None)
    if strange is None:
        raise InputError(f"'{label}': a binary parameter needs two different components.")
    raise InputError(
        f"'{label}': the data have no '{strange}'. {did_you_mean(strange, names)} If it is the "
        "cosolvent, add a column cosolvent_mole_fraction, or cosolvent_fraction under [data]."
    )
