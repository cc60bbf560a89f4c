"""A density correlation with its parameters.

With cosolvents, a plain correlation has its own parameters for each cosolvent and fraction, as
papers give it. A cosolvent form shares whatever acts on the cosolvent-free points too.
"""

import functools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Self

import attrs
import numpy as np

from scfframe import registry
from scfframe.base.arrays import Flags, Floats
from scfframe.base.notes import Note
from scfframe.base.temperature_tables import ISOTHERM_WIDTH
from scfframe.calculations.curves import Curve, Numbers
from scfframe.calculations.solubility import SolubilityResult
from scfframe.calculations.states import States
from scfframe.compiler.derivatives import partial
from scfframe.compiler.graph import variables
from scfframe.compiler.kernel import Kernel, compile_kernel
from scfframe.errors import plugin_faults
from scfframe.interfaces import Correlation, CorrelationState, Model, TemperatureFunction
from scfframe.thermo.system import caveats
from scfframe.values.components import Component

UNDETERMINED = "undetermined"
_STATE_SIZE = len(attrs.fields(CorrelationState))
# Any fixed fraction turns a form that needs cosolvent into a plain correlation.
_STAND_IN_FRACTION = 1e-9


@attrs.frozen(eq=False, slots=False, kw_only=True)
class CorrelationCurve(Curve):
    """`parameters` go by their `parameter_names`. A table in T holds on its isotherms alone."""

    kind = "correlation"
    correlation: Correlation
    parameters: Mapping[str, float | TemperatureFunction]

    @property
    def models(self) -> tuple[Model, ...]:
        return (self.correlation,)

    @property
    def title(self) -> str:
        return registry.title(self.correlation)

    @property
    def label(self) -> str:
        return registry.label(self.correlation)

    @property
    def system(self) -> None:
        return None

    @property
    def warnings(self) -> list[Note]:
        return correlation_notes(self.correlation, self.solute)

    @property
    def numbers(self) -> Numbers:
        return {name: np.array(value.coefficients) for name, value in self.functions.items()}

    @functools.cached_property
    def functions(self) -> dict[str, TemperatureFunction]:
        return {
            name: value if isinstance(value, TemperatureFunction) else TemperatureFunction((value,))
            for name, value in self.parameters.items()
        }

    def with_numbers(self, numbers: Numbers) -> Self:
        changed = {
            name: attrs.evolve(self.functions[name], coefficients=own)
            for name, own in numbers.items()
        }
        return attrs.evolve(self, parameters=self.functions | changed)

    def joined(self, parts: Sequence[tuple[Floats, Self]]) -> Self:
        columns: dict[str, dict[float, float]] = {}
        for levels, part in parts:
            for name, (value,) in part.numbers.items():
                columns.setdefault(name, {}).update(dict.fromkeys(levels.tolist(), value))
        tables = {
            name: TemperatureFunction(column.values(), "table", column)
            for name, column in columns.items()
        }
        return attrs.evolve(self, parameters=tables)

    def solubility(self, states: States, stability: bool) -> SolubilityResult:
        ln_y = self.ln_y(states)
        y = np.exp(np.where(ln_y < 0, ln_y, np.nan))
        status, reason = np.full(len(y), "ok", dtype=object), np.full(len(y), "", dtype=object)
        for rows, name, why in (
            (np.isnan(y), "out-of-range", "the correlation gives no mole fraction below 1"),
            (np.isnan(states.density), "out-of-range", "the solvent has no reference density"),
            (
                np.isnan(self._values(states)).any(axis=0),
                UNDETERMINED,
                "the correlation has no parameters for this solvent mixture or isotherm",
            ),
        ):
            status[rows], reason[rows] = name, why
        columns: list[Any] = [c.reshape(states.shape)[()] for c in (y, y, status, reason)]
        no_system: Any = None
        return SolubilityResult(no_system, states.conditions, (), *columns)

    def ln_y(self, states: States) -> Floats:
        fraction = sum(states.fractions.values(), np.zeros(len(states.T)))
        state = state_columns(
            self.correlation,
            self.solvent,
            self.solute,
            states.T,
            states.P,
            states.density,
            fraction,
        )
        ln_y = kernel(self.correlation)(len(states.T), [*state, *self._values(states)])[0]
        return np.where(np.isfinite(ln_y), ln_y, np.nan)

    def _values(self, states: States) -> Floats:
        """As (parameters, states), with NaN where there is none."""
        values = np.full((len(self.correlation.parameters), len(states.T)), np.nan)
        for series, rows in self._series(states):
            for place, name in enumerate(parameter_names(self.correlation, series)):
                if not name:
                    values[place, rows] = 0.0
                elif name in self.functions:
                    values[place, rows] = _on_isotherms(self.functions[name], states.T[rows])
        return values

    def _series(self, states: States) -> Iterator[tuple[str, Flags]]:
        for names, rows in states.mixtures:
            if not names:
                yield "", rows
            elif len(names) == 1 and self.correlation.with_cosolvent:
                yield names[0], rows
            elif len(names) == 1:
                fraction = states.fractions[names[0]]
                for x in np.unique(fraction[rows]).tolist():
                    yield series_of(self.correlation, names[0], x), rows & (fraction == x)


def series_of(correlation: Correlation, cosolvent: str, fraction: float) -> str:
    """The name of the points that share their parameters; "" for the pure solvent."""
    if correlation.with_cosolvent or not cosolvent:
        return cosolvent
    return f"{cosolvent} {100 * fraction:.6g} %"


def parameter_names(correlation: Correlation, series: str) -> list[str]:
    """The name of each parameter in one series; "" for one that does nothing there."""
    shared = correlation.with_cosolvent and correlation.without_cosolvent
    idle = _cosolvent_parameters(correlation) if shared else ()
    if not series:
        return ["" if name in idle else name for name in correlation.parameters]
    own = idle if shared else correlation.parameters
    return [f"{name}:{series}" if name in own else name for name in correlation.parameters]


def state_columns(
    correlation: Correlation,
    solvent: Component,
    solute: Component,
    T: Floats,
    P: Floats,
    density: Floats,
    fraction: Floats,
) -> list[Floats]:
    """The fields of a `CorrelationState`, which are the first inputs of the `kernel`."""
    if not correlation.without_cosolvent:
        fraction = np.where(fraction > 0, fraction, _STAND_IN_FRACTION)
    solute_mass = solute["molar_mass"] if "molar_mass" in solute else math.nan
    masses = [np.full(len(T), mass) for mass in (solvent["molar_mass"], solute_mass)]
    return [T, P, density, fraction, *masses]


def correlation_notes(correlation: Correlation, solute: Component) -> list[Note]:
    notes, mass = caveats([correlation]), solute.properties.get("molar_mass")
    if mass is not None and mass.origin == "assumed":
        text = "The solute's molar mass is not known, which shifts the constant term but not y."
        notes.append(Note(text, "assumed", "molar_mass", "routine"))
    return notes


@functools.cache
def kernel(correlation: Correlation) -> Kernel:
    """From the state and the parameters: ln y, and its derivative with respect to each of them."""
    state, parameters = variables(_STATE_SIZE), variables(len(correlation.parameters))
    named = dict(zip(correlation.parameters, parameters, strict=True))
    with plugin_faults(f"'{correlation.name}'"):
        ln_y = correlation.ln_y(CorrelationState(*state), named)
    return compile_kernel(
        [*state, *parameters], [ln_y, *(partial(ln_y, value) for value in parameters)]
    )


@functools.cache
def _cosolvent_parameters(correlation: Correlation) -> list[str]:
    """The parameters that have no effect without cosolvent, found at a typical state."""
    typical = [313.0, 2e7, 840.0, 0.0, 0.044, 0.2, *[1e-3] * len(correlation.parameters)]
    rates = kernel(correlation)(1, typical)[1:, 0]
    return [name for name, rate in zip(correlation.parameters, rates, strict=True) if rate == 0]


def _on_isotherms(function: TemperatureFunction, T: Floats) -> Floats | float:
    """One isotherm leaves some parameters arbitrary, so a table is never interpolated."""
    if function.form != "table":
        return function(T)
    gaps = np.abs(T[:, None] - np.array(function.T))
    nearest = np.array(function.coefficients)[gaps.argmin(axis=1)]
    return np.where(gaps.min(axis=1) <= ISOTHERM_WIDTH, nearest, np.nan)
