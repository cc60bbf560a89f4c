"""A column of cells as numbers in known units. A unit that is not stated is asked for."""

import math
import re
from collections.abc import Sequence

import attrs
import numpy as np

from scfframe.base import units
from scfframe.base.arrays import Flags, Floats, Texts
from scfframe.base.composition import (
    FRACTIONS,
    MOLE_FRACTION,
    VOLUME_FRACTION,
    Amount,
    parse_amount,
)
from scfframe.base.spelling import plain
from scfframe.errors import InputError
from scfframe.readers.account import Account, quoted
from scfframe.readers.headings import Heading
from scfframe.readers.labels import Label, Line
from scfframe.readers.names import repeated
from scfframe.readers.numbers import Numbers
from scfframe.readers.options import option
from scfframe.readers.roles import DIMENSIONS, OPTIONS, Role, find_unit
from scfframe.readers.table import CellTable

_FOOTNOTE = re.compile(r"\*+|[a-df-h](,[a-h])*|\^.")
_TIMES_TEN = re.compile(r"[×xX*·] ?10")
_EXAMPLES = dict(zip(OPTIONS, ("K", "MPa", "1e-5 mol/mol", "mol%"), strict=True))
_SCALED = 0.1
"""Some of the numbers that were multiplied by a power of ten are larger than this."""
# Numbers in these ranges make sense in SI and in no other usual unit.
_ONLY_SI = {Role.TEMPERATURE: (250.0, 480.0), Role.PRESSURE: (1e6, 1e9)}
_IN_ARRAYS = {Role.TEMPERATURE: (200.0, 1500.0), Role.PRESSURE: (1e5, 1e9)}
_PLAINLY_A_MOLE_FRACTION = 0.02


@attrs.frozen(eq=False)
class Amounts:
    """Each value is on its own `basis`, as a cell may carry a unit."""

    values: Floats
    uncertainties: Floats
    basis: Texts
    unit: Amount


@attrs.define
class NumberColumn:
    """A column of numbers, which takes the units of this `role`."""

    numbers: Numbers
    heading: Heading
    role: Role
    account: Account

    def apply_labels(self, lines: Sequence[Line], others: Sequence[Heading]) -> None:
        """Add to the heading's unit what the labels that govern it say."""
        role, is_scaled = self.role, False  # By a nearer label.
        for line in lines:
            if role is Role.PRESSURE and line.label.gauge:
                self.heading = attrs.evolve(self.heading, label=Label(gauge=True))
                line.agreed.add(role)
            heading, unit = self.heading, dict(line.label.units).get(role)
            power = unit.power if isinstance(unit, Amount) else 0
            if unit is None or (power and is_scaled):
                continue
            holds, is_scaled = True, is_scaled or bool(power)
            if "unit" in heading.told or self._option:
                given = isinstance(unit, Amount) and self._option and given_unit(role, self.account)
                if power and given and given.power not in (0, power):
                    continue
            elif isinstance(unit, str):
                self.heading = attrs.evolve(heading, unit=heading.unit or unit)
                holds = find_unit(self.heading.unit, role) == find_unit(unit, role)
            elif not any(h.role is heading.role and h.amount.unit == unit.unit for h in others):
                largest = np.nanmax(self.numbers.values, initial=0)
                if power and not heading.amount.power and largest < _SCALED:
                    if largest < _SCALED / 100 or "order" in line.text:
                        continue
                    doubt = "gives a power of ten, but the numbers may have it already"
                    cause = f"{quoted(line.text, 90)} {doubt}."
                    raise self._ask(cause, f"1e-{power} mol/mol", "mol/mol")
                holds = bool(amount := self._combined(unit, line))
                self.heading = attrs.evolve(heading, amount=amount or heading.amount)
            if holds:
                line.agreed.add(role)
            else:
                line.overruled[role] = Line(heading.text)

    def in_si(self, si: bool) -> tuple[Floats, str]:
        """A temperature, pressure or energy in SI, and the unit that it was in."""
        values, names = self.numbers.values.copy(), []
        bare = np.isfinite(values)

        def convert(rows: Flags | list[int], name: str, factor: float, offset: float) -> None:
            if self.role is Role.PRESSURE and not offset and self.heading.is_gauge:
                name, offset = f"{name} gauge", units.ATMOSPHERE
            values[rows], bare[rows] = values[rows] * factor + offset, False
            names.append(name)

        for suffix, places in self.numbers.suffixes.items():
            if own := find_unit(suffix, self.role):
                convert(places, *own)
            elif not _FOOTNOTE.fullmatch(suffix):
                values[places], bare[places] = np.nan, False
        if bare.any():
            convert(bare.copy(), *self._unit(float(np.median(values[bare])), si))
        return values, ", ".join(dict.fromkeys(names))

    def amounts(self) -> Amounts:
        """A solubility, a phase's composition or an amount of cosolvent."""
        numbers, text, unit = self.numbers, self.heading.text, self.heading.amount
        factors, basis = np.ones(len(numbers.values)), repeated("", len(numbers.values))
        bare = np.isfinite(numbers.values) & (numbers.values != 0)
        for suffix, places in numbers.suffixes.items():
            own = parse_amount(suffix)
            is_unit = own.basis and not own.words and not own.symbol
            if (is_unit or suffix == "%") and unit.power and not own.power:
                cause = f"a cell under {quoted(text)} has a unit of its own, {quoted(suffix)}."
                remedy = "Give the unit in the heading or in the cells, not both."
                raise self.account.error(cause, remedy)
            if is_unit:
                factors[places], basis[places], bare[places] = own.factor, own.basis, False
            elif suffix != "%" and not _FOOTNOTE.fullmatch(suffix):
                factors[places], bare[places] = np.nan, False
        if bare.any():
            unit = self._amount_unit(numbers.values[bare])
            factors[bare], basis[bare] = unit.factor, unit.basis
            factors[numbers.suffixes.get("%", [])] = 0.01
        # Zero is zero in any unit.
        basis[basis == ""] = unit.basis or MOLE_FRACTION
        values, uncertainties = numbers.values * factors, numbers.uncertainties * factors
        if unit.logarithm:
            base = 1.0 if unit.logarithm == "ln" else np.log(10)
            values = np.exp(numbers.values * base) * np.where(bare, factors, unit.factor * factors)
            uncertainties = values * numbers.uncertainties * base
        for each in set(basis.tolist()) if self.role is Role.COSOLVENT_AMOUNT else ():
            check_cosolvent_unit(each, text, self.account)
        if self.role in OPTIONS and self._option is None and unit.basis in FRACTIONS and bare.any():
            self._check_scale(values[bare], unit.basis, unit.size)
        return Amounts(values, uncertainties, basis, unit)

    @property
    def _option(self) -> str | None:
        """The unit that an option gives to every column with its role, unless it has its own."""
        return None if "unit" in self.heading.told else self.account.given(self.role, "unit")

    def _ask(self, cause: str, *likely: str) -> InputError:
        return _unit_needed(cause, self.role, self.account, *likely)

    def _combined(self, unit: Amount, line: Line) -> Amount | None:
        """The unit that the heading and a label give together. None if the heading's prevails."""
        own, text = self.heading.amount, self.heading.text
        # "y" says what is measured, and leaves its unit more open than "y (mol/mol)" does.
        is_open = own.size == 1 and not (own.basis and re.search(r"(?i)/|frac|-1|⁻¹", text))
        if own.logarithm:
            return own
        if own.basis and unit.basis not in (None, own.basis):
            if not is_open:
                return None
        elif own.basis and (unit.factor == 1 or math.isclose(unit.factor, own.factor)):
            return own
        elif own.factor == 1 or not own.basis:
            size, power = unit.size if is_open else own.size, own.power or unit.power
            if unit.size in (1, size) and unit.power in (0, power):
                return attrs.evolve(own, basis=own.basis or unit.basis, power=power, size=size)
        raise self._ask(f"{quoted(line.text, 90)} and {quoted(text)} disagree on the unit.")

    def _unit(self, typical: float, si: bool) -> tuple[str, float, float]:
        role, written, text = self.role, self.heading.unit, quoted(self.heading.text)
        stated, base = find_unit(written, role), DIMENSIONS[role].si
        if (given := self._option) is not None:
            if (found := find_unit(given, role)) is None:
                raise self._ask(f"{quoted(given)} is not a unit of {role}.")
            if stated and stated[1] == found[1] and role is Role.PRESSURE:
                return max(stated, found, key=lambda unit: unit[2])  # "bar" does not undo "barg".
            if stated and stated != found:
                self.account.warn(f"{text} was read in {found[0]}, as asked.", "unit-overridden")
            return found
        if stated:
            return stated
        if role not in OPTIONS:
            if si and not written:
                return base, 1.0, 0.0
            text += " was not used: add its unit to the heading."
            self.account.warn(text, "column-ignored")
            return "", np.nan, 0.0
        low, high = (_IN_ARRAYS if si else _ONLY_SI)[role]
        if not written and low <= typical <= high:
            if not si:
                typed = f"For another, use {option(f'{role}_unit', 'C' if base == 'K' else 'kPa')}."
                text = f"The {role} has no unit and was read in {base}."
                self.account.warn(text, "unit-assumed", "routine", typed)
            return base, 1.0, 0.0
        problem = "a unit that is not known" if written else "no unit"
        raise self._ask(f"the {role} {text}, with values such as {typical:g}, has {problem}.")

    def _amount_unit(self, values: Floats) -> Amount:
        account, unit, text = self.account, self.heading.amount, quoted(self.heading.text)
        if self.role is Role.LIQUID:
            if unit.basis != MOLE_FRACTION or unit.logarithm or unit.words:
                raise account.error(f"{text} is not a mole fraction.", "Give it as one.")
            return unit
        if self._option is not None and (given := given_unit(self.role, account)):
            logarithm = given.logarithm or unit.logarithm
            given = attrs.evolve(given, power=given.power or unit.power, logarithm=logarithm)
            if unit.basis and not unit.words and unit.unit not in (given.unit, MOLE_FRACTION):
                account.warn(f"{text} was read as {given.unit}, as asked.", "unit-overridden")
            unit = given
        elif self.heading.only_conditions and np.abs(values).max() < _PLAINLY_A_MOLE_FRACTION:
            text = "The headings do not say what the numbers are"
            text += ", so they were read as mole fractions."
            typed = f"For another unit, use {option('solubility_unit', 'g/L')}."
            account.warn(text, "unit-assumed", typed=typed)
            return Amount(MOLE_FRACTION)
        if unit.basis == VOLUME_FRACTION and self.role is Role.COSOLVENT_AMOUNT:
            return unit
        if unit.basis in (None, VOLUME_FRACTION) or unit.words or unit.logarithm == "log":
            typical = np.median(values)
            raise self._ask(f"the unit of {text}, with values such as {typical:g}, is not clear.")
        return unit

    def _check_scale(self, values: Floats, basis: str, size: float) -> None:
        """When a factor is missing from a heading, even the values below 1 would be wrong."""
        text, largest = quoted(self.heading.text), values.max()
        is_solute = self.role is Role.SOLUBILITY
        above = int((values > 1).sum() if is_solute else (values >= 1).sum())
        rest = values[(values > 0) & (values < 1)]
        if 2 * above > len(values) or (is_solute and above > 1 and len(rest) and rest.min() > 0.01):
            cause = f"{text} reaches {largest:g} as a {basis}, which must lie between 0 and 1."
            raise self._ask(f"{cause} It may be scaled, or in another unit.")
        if not is_solute and size == 0.01 and 0 < largest < 0.002:
            text += f" is at most {100 * largest:g} %."
            text += " Its cells may be fractions shown as percentages."
            if largest <= 0.001:
                raise self._ask(text, basis, "mol%" if basis == MOLE_FRACTION else "mass%")
            typed = f"If so, give {option('cosolvent_unit', basis)}."
            self.account.warn(text, "unit-doubt", typed=typed)


def settle_powers(numbers: Numbers, table: CellTable) -> None:
    """10² is a hundred, or ten with a footnote: whichever is nearer to the rest of its column."""
    values, cells, account = numbers.values, numbers.cells, table.account
    if np.nanmax(values, initial=0) > 0.01 > 100 * np.nanmin(values[values > 0], initial=1):
        has_power = np.array([bool(_TIMES_TEN.search(str(cell))) for cell in cells])
        bare = values[~has_power & (values > 0)]
        if has_power.any() and len(bare) and bare.min() > max(0.01, 100 * values[has_power].max()):
            first = quoted(cells[int(has_power.argmax())])
            cause = f"{first} has a power of ten that the cells below it lack."
            raise account.error(cause, "Put the power in the heading, or in every cell.")
    if not table.in_memory and str in (kinds := set(map(type, cells))) and float in kinds:
        # Not every workbook keeps the raising of a footnote's digit.
        largest = max(cell for cell in cells if isinstance(cell, float))
        for place in np.flatnonzero((values > 3 * largest) & (values < 12 * largest)).tolist():
            if isinstance(cell := cells[place], str) and cell.isdecimal():
                text = f"{quoted(cell)} in {table.where([place])} is text among smaller numbers."
                text += f" It was read as {cell}: if it ends in a footnote's mark, delete that."
                account.warn(text, "footnote-or-digit", "alarm")
                break
    for suffix, places in numbers.suffixes.items():
        tens = [i for i in places if values[i] == 10 and "." not in str(cells[i])]
        if tens and re.fullmatch(r"\^\d", suffix):
            power, others = int(suffix[1]), np.delete(values, tens)
            middle = math.log10(np.median(others[others > 0])) if (others > 0).any() else power
            values[tens] = read = 10.0**power if abs(middle - power) < abs(middle - 1) else 10.0
            where = f"{quoted(cells[tens[0]])} in {table.where(tens)}"
            text = f"{where} is a power of ten, or 10 with a footnote. It was read as {read:g}."
            account.warn(text, "footnote-or-power")


def uncertainties(numbers: Numbers, heading: Heading, y: Amounts) -> tuple[Floats, str]:
    """A column of uncertainties on the basis of `y`, and the unit that it was in."""
    own, values = heading.amount, numbers.values
    is_percent = own.size == 0.01 or "rsd" in heading.text.casefold()
    in_the_unit_of_y = own.size == y.unit.size == 0.01
    if "%" in numbers.suffixes or (heading.relative and not in_the_unit_of_y):
        percent = is_percent or "%" in numbers.suffixes
        factor = 0.01 if percent else own.factor
        return values * y.values * factor, "% of the value" if percent else "relative"
    stated = attrs.evolve(y.unit, power=own.power, size=own.size)
    both = np.isfinite(values) & np.isfinite(y.values) & (values > 0) & (y.values > 0)
    if not own.power and both.any():
        # Beside "10^5 y", a plain "SD" is scaled too, if that makes it a few per cent.
        share = np.median(np.log(values[both]) - np.log(y.values[both])) - np.log(0.03)
        scaled = attrs.evolve(y.unit, size=own.size if own.size != 1 else y.unit.size)
        stated = min(stated, scaled, key=lambda unit: abs(share + np.log(unit.factor)))
    return values * stated.factor, stated.unit


def given_unit(role: Role, account: Account) -> Amount | None:
    """The unit of an amount that an option gives."""
    if (text := account.given(role, "unit")) is None:
        return None
    unit = parse_amount(plain(text[:100]))
    if unit.basis is None and unit.size == 1 and (unit.power or unit.logarithm):
        unit = attrs.evolve(unit, basis=MOLE_FRACTION)
    wrong_basis = role is Role.COSOLVENT_AMOUNT and unit.basis not in FRACTIONS
    if unit.basis is None or unit.words or unit.logarithm == "log" or wrong_basis:
        raise _unit_needed(f"{quoted(text)} is not a unit of the {role}.", role, account)
    return unit


def check_cosolvent_unit(basis: str | None, text: str, account: Account) -> None:
    if basis is None:
        cause = f"the unit of the cosolvent in {quoted(text, 90)} is not clear."
        raise _unit_needed(cause, Role.COSOLVENT_AMOUNT, account)
    if basis not in FRACTIONS:
        cause = f"{quoted(text, 90)} gives the cosolvent as a {basis}."
        if basis == VOLUME_FRACTION:
            cause += " That depends on the densities at which the two fluids were metered."
        raise account.error(cause, "Convert it to a mole or mass fraction, or to mol % or wt %.")


def _unit_needed(cause: str, role: Role, account: Account, *likely: str) -> InputError:
    name = OPTIONS[role]
    choices = list(likely) or [unit.lstrip("°") for unit in units.OFFERED[name]]
    remedy = f"Put the unit in the heading, or say which it is: {', '.join(choices)}."
    return account.ask(cause, f"{name}_unit", choices, remedy, *likely or [_EXAMPLES[role]])
