"""Turns the cells of a table into points."""

import math
import re
from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np

from scfframe.base import limits
from scfframe.base.arrays import Floats, Texts
from scfframe.readers.account import quoted
from scfframe.readers.arrangement import arrange
from scfframe.readers.audit import audit_columns
from scfframe.readers.conversion import StatedSolubility
from scfframe.readers.cosolvents import cosolvents
from scfframe.readers.kinds import may_be_gas
from scfframe.readers.names import repeated
from scfframe.readers.numbers import (
    is_blank,
    measured,
    middle_of_range,
    parse_columns,
    parse_number,
)
from scfframe.readers.quantities import Amounts, NumberColumn, settle_powers, uncertainties
from scfframe.readers.reading import Cell, cell_text
from scfframe.readers.roles import DIMENSIONS, NAMES, STATE, STATISTIC, Role, is_gas
from scfframe.readers.series import IN_VLE, MARKS, ColumnSeries
from scfframe.readers.table import CellTable, Kind
from scfframe.readers.transitions import BUBBLE, DEW, OTHER, transitions
from scfframe.values.measurements import Measurements, MeltingData, VLEData

_ROUNDING = 0.005


def table_points(table: CellTable) -> list[Measurements]:
    """The points of each series, without the rows that lack a number."""
    account, roles = table.account, [heading.role for heading in table.headings]
    # A question shows the cells as their headings have them.
    marks = {i: (*MARKS[role], role.value) for i, role in enumerate(roles) if role in MARKS}
    if grid := account.grids.get(account.sheet):
        grid.marks |= dict.fromkeys(table.rows[: len(grid.rows)], marks)
    every = arrange(table)
    audit_columns(table, every)
    account.limit("points", len(table.rows) * len(every), limits.ROWS)
    for place, heading in enumerate(table.headings):
        if place in table.entries:
            table.describe(place, "conditions of its row", ("name", "label"))
        elif heading.text or not table.is_empty(place):
            table.describe(place, "ignored")
    found = list(map(_points, every))
    marks.clear()
    marks |= table.marks
    account.columns.extend(column for _, column in sorted(table.described.items()))
    return found


def _points(series: ColumnSeries) -> Measurements:
    table, cells, size = series.table, series.cells, len(series.usable)
    series.gather()
    for role, heading in series.headings.items():
        if heading.role is Role.MELTING_POINT:
            cells[role] = list(map(middle_of_range, cells[role]))
    numeric = [role for role in cells if role not in (*NAMES, Role.COSOLVENT_AMOUNT)]
    columns = parse_columns([cells[role] for role in numeric], table.account)
    series.numbers = dict(zip(numeric, columns, strict=True))
    for numbers in series.numbers.values():
        settle_powers(numbers, table)
    if len(table.leads) > 1:
        # A gap in one of several columns is a state that was not measured.
        series.usable &= np.any([measured(table.cells[i], series.usable) for i in series.runs], 0)
    T = _in_si(series, Role.TEMPERATURE)
    series.refuse(~np.isfinite(T), Role.TEMPERATURE)
    P = _in_si(series, Role.PRESSURE)
    if Role.PRESSURE in cells:
        bad = ~np.isfinite(P)
        bad = measured(cells[Role.PRESSURE], bad) if series.may_be_in_liquid() else bad
        series.refuse(bad, Role.PRESSURE)
    series.compare({Role.TEMPERATURE: T, Role.PRESSURE: P})
    _pass_over_statistics(series, [T, P, series.group])
    shared: dict[str, Any] = {"T": T, "P": P, "solvent": series.names(Role.SOLVENT)}
    shared |= {"row": np.array(table.rows, dtype=np.intp), "column": np.full(size, series.lead + 1)}
    shared["sheet"] = repeated(table.account.sheet, size)
    if table.kind is Kind.MELTING:
        solute, smiles = series.names(Role.SOLUTE), series.names(Role.SMILES)
        data: Measurements = MeltingData(**shared, solute=solute, smiles=smiles)
    else:
        data = _vle(series, shared) if table.kind is Kind.VLE else _solubility(series, shared)
    return data if series.usable.all() else data.take(series.usable)


def _in_si(series: ColumnSeries, role: Role) -> Floats:
    if role not in series.numbers:
        return np.full(len(series.usable), np.nan)
    quantity = series.quantity(series.numbers[role], series.headings[role], role)
    values, unit = quantity.in_si(series.table.in_memory)
    series.describe(role, unit)
    low, high = DIMENSIONS[role].plausible
    if role not in STATE and (absurd := (values < low) | (values > high)).any():
        text = f"The {role} in {series.table.where(absurd)} is not plausible in {unit}"
        series.account.warn(f"{text}, and is unused.", "implausible-constant")
        values[absurd] = np.nan
    return values


def _pass_over_statistics(series: ColumnSeries, states: list[Iterable[object]]) -> None:
    """The rows marked as a deviation, or as a mean whose replicates are given."""
    table = series.table
    said: dict[int, re.Match[str]] = {}
    for place, cells in table.cells.items():
        if table.headings[place].role is Role.IGNORED:
            words = {c: m for c in set(cells) if isinstance(c, str) and (m := STATISTIC.match(c))}
            said |= {i: words[c] for i, c in enumerate(cells if words else ()) if c in words}
    states += [series.cells[r] for r in (Role.SOLUTE, Role.COSOLVENT_AMOUNT) if r in series.cells]
    keys = list(zip(*states, strict=True)) if said else []
    replicated = {key for place, key in enumerate(keys) if place not in said}
    for place, word in said.items():
        if not word["mean"] or keys[place] in replicated:
            series.usable[place] = False
            if series.lead == table.leads[0]:
                reason = f"{quoted(word.string)} is worked out from other rows"
                table.account.pass_over([table.rows[place]], reason)


def _fractions(series: ColumnSeries, role: Role) -> Floats:
    """Of a gas in a phase, where a gap is no fault."""
    numbers = series.numbers[role]
    values = series.read_amounts(role, Role.LIQUID, series.places[role], numbers).values
    series.refuse(measured(numbers.cells, np.isnan(values)), role)
    return values


def _vle(series: ColumnSeries, shared: dict[str, Any]) -> VLEData:
    """A lone composition is the vapour's at a dew point, and else the liquid's."""
    x, y = (np.full(len(series.usable), np.nan) for _ in range(2))
    for role, values in ((Role.LIQUID, x), (Role.SOLUBILITY, y)):
        if role in series.numbers:
            own = _fractions(series, role)
            values[:] = own if may_be_gas(series.headings[role]) else 1 - own
    said = transitions(series.table, series.numbers.values())
    series.leave_out(said == OTHER, "it is marked as neither a bubble nor a dew point")
    swapped = ((said == DEW) & np.isnan(y)) | ((said == BUBBLE) & np.isnan(x))
    x, y = np.where(swapped, y, x), np.where(swapped, x, y)
    return VLEData(**shared, gas=_gases(series), x=x, y=y)


def _gases(series: ColumnSeries) -> Texts:
    """From their column, or else from a heading such as x_CO2."""
    is_vle = series.table.kind is Kind.VLE
    gas = series.names(Role.SOLUTE if is_vle and Role.GAS not in series.cells else Role.GAS)
    for role in IN_VLE if is_vle else [Role.LIQUID]:
        if role in series.headings and is_gas(subject := series.headings[role].subject):
            gas[gas == ""] = "CO2" if subject == "co2" else subject
    return gas


def _solubility(series: ColumnSeries, shared: dict[str, Any]) -> StatedSolubility:
    role, table, size = Role.SOLUBILITY, series.table, len(series.usable)
    y = series.read_amounts(role, role, series.lead, series.numbers[role])
    y = _mean(series, y) if len(series.runs) > 1 else y
    series.refuse(~np.isfinite(y.values), role)
    mixture, solute = cosolvents(series), series.names(Role.SOLUTE)
    for place in table.constants():
        _warn_of_changes(table, place, solute)
    spread, role = y.uncertainties, Role.UNCERTAINTY
    if role in series.numbers and not y.unit.logarithm and len(series.runs) == 1:
        spread, unit = uncertainties(series.numbers[role], series.headings[role], y)
        series.describe(role, unit)
    is_expanded = table.kind is Kind.EXPANDED_LIQUID
    return StatedSolubility(
        **shared,
        gas=_gases(series),
        x_gas=_fractions(series, Role.LIQUID) if is_expanded else np.zeros(size),
        of_solution=np.full(size, y.unit.of_solution),
        y=y.values,
        y_uncertainty=spread,
        basis=y.basis,
        solute=solute,
        smiles=series.names(Role.SMILES),
        cosolvent=mixture.names,
        cosolvent_fraction=mixture.fractions,
        cosolvent_basis=mixture.basis,
        source=series.names(Role.SOURCE),
        other_solid=series.names(Role.OTHER_SOLID),
        Tm=_in_si(series, Role.MELTING_POINT),
        fusion_enthalpy=_in_si(series, Role.FUSION_ENTHALPY),
    )


def _mean(series: ColumnSeries, first: Amounts) -> Amounts:
    """The mean of the runs that have a number, with its standard uncertainty, s/√n."""
    table, account, places, runs = series.table, series.account, series.runs, []
    columns = parse_columns([table.cells[place] for place in places], account)
    for place, numbers in zip(places, columns, strict=True):
        heading = attrs.evolve(table.headings[place], amount=first.unit)
        run = NumberColumn(numbers, heading, Role.SOLUBILITY, account).amounts()
        usable = (run.basis == first.basis) & (run.values > 0) & np.isfinite(run.values)
        if (bad := measured(numbers.cells, ~usable)).any():
            text = f"{quoted(heading.text)} has no usable number in {table.where(bad)}"
            account.warn(f"{text}, so the mean is of the other runs.", "replicate-unused")
        runs.append(np.where(usable, run.values, np.nan))
        among = f", one of {len(places)} replicates"
        series.describe(Role.SOLUBILITY, first.unit.unit, place, among)
    listed = ", ".join(quoted(table.headings[place].text) for place in places)
    account.warn(
        f"{listed} were read as replicates: each point is their mean, with the standard "
        "uncertainty of that mean.",
        "replicates",
        "routine" if table.headings[series.lead].amount.replicate else "caution",
    )
    count = np.isfinite(runs).sum(axis=0)
    mean = np.nansum(runs, axis=0) / count
    variance = np.nansum((np.array(runs) - mean) ** 2, axis=0) / (count - 1)
    uncertainty = np.where(count > 1, np.sqrt(variance / count), np.nan)
    return attrs.evolve(first, values=mean, uncertainties=uncertainty)


def _warn_of_changes(table: CellTable, place: int, solutes: Texts) -> None:
    """A constant that changes within one solute shows that two have run together."""
    first: dict[str, tuple[int, Cell]] = {}
    for row, solute, cell in zip(table.rows, solutes.tolist(), table.cells[place], strict=True):
        start, before = (row, cell) if is_blank(cell) else first.setdefault(solute, (row, cell))
        if before == cell:
            continue
        a, b = parse_number(before), parse_number(cell)
        if not (a and b and math.isclose(a.value, b.value, rel_tol=_ROUNDING)):
            text = (
                f"{quoted(table.headings[place].text)} changes from {quoted(cell_text(before))} in "
                f"row {start} to {quoted(cell_text(cell))} in row {row}, and both are read as "
                f"{quoted(solute) if solute else 'one solute'}. If another solute starts there, "
                "name it in a column 'solute'."
            )
            table.account.warn(text, "constant-changes", "alarm")
            return
