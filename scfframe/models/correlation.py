"""A density correlation with its parameters.

With cosolvents, a plain correlation has its own parameters for each cosolvent and fraction, as
papers give it. A cosolvent form shares whatever acts on the cosolvent-free points too.
"""

import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import Self

import attrs
import numpy as np

from scfframe.base.arrays import Flags, Floats
from scfframe.base.notes import Note
from scfframe.base.temperature_tables import ISOTHERM_WIDTH
from scfframe.equilibria.solubility import Solubilities
from scfframe.equilibria.states import States
from scfframe.errors import InputError, did_you_mean
from scfframe.interfaces import Correlation, Model, PropertyEstimator, TemperatureFunction
from scfframe.interfaces.correlations import LearntCorrelation
from scfframe.models.curves import OUT_OF_RANGE, UNDETERMINED, Curve, CurveNumbers, Shift, rates_of
from scfframe.thermo.correlation import BoundCorrelation

_DENSE = 900.0


@attrs.frozen(eq=False, slots=False, kw_only=True)
class CorrelationCurve(Curve):
    """`parameters` go by their `parameter_names`. A table in T holds on its isotherms alone."""

    correlation: Correlation
    parameters: Mapping[str, float | TemperatureFunction]

    @property
    def models(self) -> tuple[Model, ...]:
        return (self.correlation,)

    @property
    def guesses_fractions(self) -> bool:
        return not isinstance(self.correlation, LearntCorrelation)

    @property
    def warnings(self) -> list[Note]:
        return self.bound.warnings()

    @property
    def bound(self) -> BoundCorrelation:
        return BoundCorrelation(self.correlation, self.solvent, self.solute)

    def completed(self, estimators: Sequence[PropertyEstimator]) -> Self:
        """With all the properties that it reads. Parameters that it cannot use are refused."""
        bound = BoundCorrelation.of(self.correlation, self.solvent, self.solute, estimators)
        given = {name.partition(":")[2] for name in self.parameters}
        known = [name for series in given for name in parameter_names(bound, series)]
        for name in self.parameters.keys() - {*known, *self.correlation.cosolvent_terms}:
            hint = did_you_mean(name, [own for own in known if own])
            raise InputError(f"'{self.correlation.name}' has no parameter '{name}'. {hint}")
        if missing := [name for name in known if name and name not in self.parameters]:
            raise InputError(f"'{self.correlation.name}' lacks a value of '{missing[0]}'.")
        return attrs.evolve(self, components=(bound.solvent, bound.solute, *self.cosolvents))

    @functools.cached_property
    def numbers(self) -> CurveNumbers:
        return {name: np.array(value.coefficients) for name, value in self.functions.items()}

    @functools.cached_property
    def functions(self) -> dict[str, TemperatureFunction]:
        return {
            name: value if isinstance(value, TemperatureFunction) else TemperatureFunction((value,))
            for name, value in self.parameters.items()
        }

    def with_numbers(self, numbers: CurveNumbers) -> Self:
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

    def solubility(self, states: States, stability: bool) -> Solubilities:
        ln_y = self.ln_y(states)
        found = Solubilities.of(np.exp(np.where(ln_y < 0, ln_y, np.nan)))
        found.mark(
            np.isnan(found.y), OUT_OF_RANGE, "the correlation gives no mole fraction below 1"
        )
        found.mark(np.isnan(states.density), OUT_OF_RANGE, "the solvent has no reference density")
        reason = "the correlation has no parameters for this solvent mixture or isotherm"
        found.mark(np.isnan(self._values(states)).any(axis=0), UNDETERMINED, reason)
        return found

    def ln_y(self, states: States) -> Floats:
        return np.asarray(self._with_rates(states)[0])

    def slopes(self, shifts: Sequence[Shift], states: States) -> Floats:
        """They are exact, and need no moved curve."""
        rates, total = self._with_rates(states)[1:], np.zeros((len(shifts), len(states.T)))
        for name, place, rows in self._uses(states):
            if function := self.functions.get(name):
                units = np.eye(len(function.coefficients))
                by_number = np.zeros((len(units), len(states.T)))
                for row, unit in zip(by_number, units, strict=True):
                    share = attrs.evolve(function, coefficients=unit)
                    row[rows] = rates[place, rows] * _on_isotherms(share, states.T[rows])
                total += rates_of(shifts, name, len(units)) @ by_number
        return total

    def _with_rates(self, states: States) -> Floats:
        fraction = sum(states.fractions.values(), np.zeros(len(states.T)))
        state = self.bound.state(states.T, states.P, fraction, states.density)
        rows = self.bound.ln_y(state, list(self._values(states)))
        return np.where(np.isfinite(rows[0]), rows, np.nan)

    def roughness(self, states: States) -> Floats:
        if not isinstance(self.correlation, LearntCorrelation):
            return super().roughness(states)
        return self.correlation.scatter(states.density) / dense_scatter(self.correlation)

    def _values(self, states: States) -> Floats:
        """As (parameters, states), with NaN where there is none."""
        values = np.full((len(self.correlation.parameters), len(states.T)), np.nan)
        for name, place, rows in self._uses(states):
            if not name:
                values[place, rows] = 0.0
            elif name in self.functions:
                values[place, rows] = _on_isotherms(self.functions[name], states.T[rows])
        return values

    def _uses(self, states: States) -> Iterator[tuple[str, int, Flags]]:
        """The name that stands for the parameter at each place in some rows; "" for zero."""
        for series, rows in self._series(states):
            for place, name in enumerate(parameter_names(self.bound, series)):
                # A saved fit may give the pure solvent a cosolvent term too.
                plain = self.correlation.parameters[place]
                yield name or (plain if plain in self.functions else ""), place, rows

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


def dense_scatter(correlation: LearntCorrelation) -> float:
    return float(correlation.scatter(np.array([_DENSE]))[0])


def series_of(correlation: Correlation, cosolvent: str, fraction: float) -> str:
    """The name of the points that share their parameters; "" for the pure solvent."""
    if correlation.with_cosolvent or not cosolvent:
        return cosolvent
    return f"{cosolvent} {100 * fraction:.6g} %"


def parameter_names(bound: BoundCorrelation, series: str) -> list[str]:
    """The name of each parameter in one series; "" for one that does nothing there."""
    correlation = bound.correlation
    shared = correlation.with_cosolvent and correlation.without_cosolvent
    idle = bound.cosolvent_parameters() if shared else correlation.cosolvent_terms
    if not series:
        return ["" if name in idle else name for name in correlation.parameters]
    own = idle if shared else correlation.parameters
    return [f"{name}:{series}" if name in own else name for name in correlation.parameters]


def _on_isotherms(function: TemperatureFunction, T: Floats) -> Floats | float:
    """One isotherm leaves some parameters arbitrary, so a table is never interpolated."""
    if function.form != "table":
        return function(T)
    gaps = np.abs(T[:, None] - np.array(function.T))
    nearest = np.array(function.coefficients)[gaps.argmin(axis=1)]
    return np.where(gaps.min(axis=1) <= ISOTHERM_WIDTH, nearest, np.nan)
