"""Reads [equations.NAME] into a correlation."""

import math
import re
from collections.abc import Mapping

import numpy as np

from scfframe import registry
from scfframe.base import limits, units
from scfframe.base.notes import Note
from scfframe.base.toml_table import TomlTable
from scfframe.errors import InputError, did_you_mean
from scfframe.interfaces import Correlation, CorrelationState
from scfframe.math import Scalar
from scfframe.study.formulas import Formula, fault, parse

_MOST_EQUATIONS = 50
_MOST_PARAMETERS = 20
_SIDES = ("ln_y", "ln_S")
_VARIABLES = ("T", "P", "rho", "x", "Tr", "Pr", "rho_r", "Tc", "Pc", "rho_c", "R")
_UNITS = {
    "T": {"K": 1.0},
    "P": {unit: units.PRESSURE.factors[unit] for unit in ("bar", "MPa", "kPa", "Pa", "atm", "psi")},
    "rho": {**units.MASS_DENSITY.factors, **units.MOLAR_DENSITY.factors},
    "S": {"g/L": 1.0, **units.MASS_DENSITY.factors},
}
"""The first of each is the default."""


class TypedEquation(Correlation):
    """A correlation that was typed in a study file. `table` is what was typed."""

    def __init__(self, name: str, table: TomlTable) -> None:
        table.allow((*_SIDES, "units", "starts", "bounds", "citation"))
        sides = [side for side in _SIDES if side in table]
        if len(sides) != 1:
            raise InputError(f'{table.place}: give either ln_y or ln_S, as in ln_y = "a + b / T".')
        self.table, self.side, self.units = dict(table.content), sides[0], _units(table)
        text = str(table.get(self.side, str))
        with table.blamed(self.side):
            self.tree = parse(text)
            parameters = _parameters(self.tree, text)
            _refuse_impossible_constants(self.tree)
        starts, bounds = table.table("starts", parameters), table.table("bounds", parameters)
        stated = [f"{n} in {self.units[n]}" for n in ("P", "rho", "T") if n in self.tree.names]
        legend = ["y mole fraction" if self.side == "ln_y" else f"S in {self.units['S']}", *stated]
        # What a plugin sets on its class, each typed equation sets on itself.
        vars(self).update(
            name=name,
            title=name,
            citation=table.get("citation", str) or "",
            parameters=parameters,
            equation=f"ln {self.side[-1]} = {' '.join(text.split())}; {', '.join(legend)}",
            latex=rf"\ln {self.side[-1]} = {self.tree.latex()}",
            # A product of parameters cannot leave zero, and a logarithm is not finite there.
            starts={p: starts.quantity(p) if p in starts else (0.0, 1.0) for p in parameters},
            bounds={p: _bounds(bounds, p, starts) for p in bounds.content},
            with_cosolvent="x" in self.tree.names,
            without_cosolvent=_holds_without_cosolvent(self.tree),
            caveats=_caveats(self.tree, name),
            requires=("molar_mass",) if self.side == "ln_S" else (),
        )

    def ln_y(self, state: CorrelationState, parameters: Mapping[str, Scalar]) -> Scalar:
        per_P, per_rho = (1 / _UNITS[name][self.units[name]] for name in ("P", "rho"))
        if self.units["rho"] in units.MOLAR_DENSITY.factors:
            per_rho = per_rho / state.solvent_molar_mass
        variables = {
            "T": state.T,
            "P": state.P * per_P,
            "rho": state.density * per_rho,
            "x": state.cosolvent_fraction,
            "Tr": state.T / state.critical_T,
            "Pr": state.P / state.critical_P,
            "rho_r": state.density / state.critical_density,
            "Tc": state.critical_T,
            "Pc": state.critical_P * per_P,
            "rho_c": state.critical_density * per_rho,
            "R": units.R,
        }
        value = self.tree.value({**variables, **parameters})
        if self.side == "ln_y":
            return value
        return state.ln_mole_fraction(value + math.log(_UNITS["S"][self.units["S"]]))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TypedEquation) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash((self.name, self.tree))


def read_equations(content: object, place: str) -> tuple[TypedEquation, ...]:
    """`place` is where the tables stand, up to their names: "study.toml, [equations"."""
    tables = TomlTable(content, f"{place}]").content
    limits.enforce(f"{place}], equations", len(tables), _MOST_EQUATIONS, "Use fewer.")
    for name in tables:
        if not re.fullmatch(r"\w[\w .+-]{0,59}", name):
            raise InputError(
                f"{place}]: name {name!r:.80} with up to 60 letters, digits, spaces and dashes."
            )
        if name == "all" or name in registry.names(Correlation):
            raise InputError(
                f"{place}.{name}]: '{name}' is taken. Give your equation another name."
            )
    return tuple(TypedEquation(n, TomlTable(table, f"{place}.{n}]")) for n, table in tables.items())


def _units(table: TomlTable) -> dict[str, str]:
    stated, chosen = table.table("units", _UNITS), {}
    for name, factors in _UNITS.items():
        unit = stated.get(name, str) or next(iter(factors))
        known = units.Dimension(name, factors, (0.0, math.inf)).find(unit)
        if known is None:
            hint = did_you_mean(unit, factors)
            raise InputError(f"{stated.where(name)}: {unit!r:.40} is not one of its units. {hint}")
        chosen[name] = known
    return chosen


def _parameters(formula: Formula, text: str) -> tuple[str, ...]:
    """The names that are no variables."""
    lookalikes = {name.casefold(): name for name in _VARIABLES[:-1]} | {"density": "rho"}
    parameters = tuple(name for name in formula.names if name not in _VARIABLES)
    for name in parameters:
        place = next(part.place for part in formula.walk() if part.text == name)
        if name in ("y", "S"):
            raise fault(text, place, f"{name} cannot stand on the right. Solve for ln {name}.")
        if meant := lookalikes.get(name.casefold()):
            cause = f"'{name}' would be a fitted parameter. Write {meant}, or choose another name."
            raise fault(text, place, cause)
    if not parameters:
        raise InputError("it has no parameter to fit. Any name that is not a variable is one.")
    limits.enforce("Parameters", len(parameters), _MOST_PARAMETERS, "Use fewer.")
    return parameters


def _bounds(bounds: TomlTable, name: str, starts: TomlTable) -> tuple[float, float]:
    pair = bounds.quantities(name).tolist()
    if len(pair) != 2 or pair[0] >= pair[1]:
        raise InputError(f"{bounds.where(name)}: expected [lower, upper].")
    if name in starts and not pair[0] <= starts.quantity(name) <= pair[1]:
        raise InputError(f"{starts.where(name)}: the start is outside its bounds.")
    return pair[0], pair[1]


def _caveats(formula: Formula, name: str) -> tuple[Note, ...]:
    if all(part.operation != "log" for part in formula.walk()):
        return ()
    text = f"In '{name}', log is read as the natural logarithm. Write ln, or log10 for base ten."
    return (Note(text, "log-base", name, "routine"),)


def _refuse_impossible_constants(formula: Formula) -> None:
    for part in formula.walk():
        if not part.names and not np.isfinite(part.value({})):
            raise InputError("a part of it that holds only numbers has no finite value.")
        divisor = part.operands[1] if part.operation == "/" else None
        if divisor and not divisor.names and divisor.value({}) == 0:
            raise InputError("it divides by zero.")


def _holds_without_cosolvent(formula: Formula) -> bool:
    """False where x = 0 alone makes it infinite, as in ln(x * rho)."""
    names = dict.fromkeys(formula.names, np.float64(1.1))
    some, none = (formula.value(names | {"x": np.float64(x)}) for x in (0.05, 0.0))
    return bool(np.isfinite(none) or not np.isfinite(some))
