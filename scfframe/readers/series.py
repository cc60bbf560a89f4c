"""The columns that are read together, and the state and the substances of each of their points."""

from collections.abc import Mapping, Sequence

import numpy as np

from scfframe.base.arrays import Flags, Floats, Texts
from scfframe.readers.account import quoted
from scfframe.readers.governing import centred, filled, govern, is_written_once
from scfframe.readers.headings import Heading
from scfframe.readers.kinds import may_be_gas
from scfframe.readers.labels import Line, statements
from scfframe.readers.mixtures import SOME
from scfframe.readers.names import repeated, tidy_names
from scfframe.readers.numbers import Numbers, is_blank, is_error, is_gap, parse_number
from scfframe.readers.quantities import Amounts, NumberColumn
from scfframe.readers.reading import Cell, Column
from scfframe.readers.roles import LIQUIDS, NAMES, STATE, Role, find_unit, is_gas, substance_key
from scfframe.readers.table import CellTable, Kind

IN_VLE = {Role.SOLUBILITY: "gas in the vapour", Role.LIQUID: "gas in the liquid"}
MARKS: dict[Role, tuple[str, str]] = {
    Role.TEMPERATURE: ("condition", "T"),
    Role.PRESSURE: ("condition", "P"),
    Role.COSOLVENT_AMOUNT: ("condition", "amount"),
    Role.SOLUBILITY: ("point", "y"),
    Role.LIQUID: ("point", "x"),
    Role.UNCERTAINTY: ("uncertainty", "u"),
    Role.MELTING_POINT: ("property", "Tm"),
    Role.FUSION_ENTHALPY: ("property", "ΔH"),
} | {role: ("name", role.value) for role in NAMES}

_STATED = (Role.SOLUTE, Role.SOLVENT, Role.GAS, Role.SOURCE, Role.OTHER_SOLID, *STATE)
_NOMINAL = {Role.TEMPERATURE: 0.005, Role.PRESSURE: 0.03}
"""A label's round value may be this far, relatively, from the measured one."""


class ColumnSeries:
    """The `cells` of each role, as if each had a column that was filled in.

    `places` has the column of each role: in vapour-liquid data, SOLUBILITY is the vapour's y.
    `runs` are those of the results, several if they are replicates. `amounts` has one for each
    cosolvent.
    """

    def __init__(
        self, table: CellTable, places: dict[Role, int], runs: list[int], amounts: list[int]
    ) -> None:
        self.table, self.account = table, table.account
        self.places, self.runs, self.lead, self.amounts = places, runs, runs[0], amounts
        self.group, self.lines, self.own = govern(table, list(places.values()))
        self.labels = {line.label for lines in self.lines for line in lines}
        order = np.argsort(self.group, kind="stable")
        self.rows = np.split(order, np.searchsorted(self.group[order], range(1, len(self.lines))))
        """Of each group."""
        self.headings = {role: table.headings[place] for role, place in places.items()}
        self.cells: dict[Role, Sequence[Cell]] = {r: table.cells[i] for r, i in places.items()}
        self.numbers: dict[Role, Numbers] = {}
        self.carried: set[Role] = set()
        self.usable = np.ones(len(table.rows), dtype=bool)
        self.in_liquid = Role.COSOLVENT not in places and self._is_in_liquid()
        """Then the ethanol of "CO2 + ethanol" is the solvent, not a cosolvent."""

    def gather(self) -> None:
        """Complete the `cells` from the labels, and from values that were written once."""
        for role in _STATED:
            self._gather(role)
        for role in STATE:
            if role not in self.cells and not (role is Role.PRESSURE and self.may_be_in_liquid()):
                self._ask_for(role)

    def may_be_in_liquid(self) -> bool:
        """A solubility in a pure liquid needs no pressure."""
        told = self.account.options.solvent or self.account.liquid or ""
        names = filter(str.strip, map(str, set(self.cells.get(Role.SOLVENT, [told]))))
        return self.table.kind not in (Kind.VLE, Kind.MELTING) and not all(map(is_gas, names))

    def compare(self, in_si: Mapping[Role, Floats]) -> None:
        """Note which labels hold for some point, and which are overruled by a nearer one."""
        for lines, rows in zip(self.lines, self.rows, strict=True):
            for role in _STATED if self.usable[rows].any() else ():
                for line, value in (said := self._statements(lines, role)):
                    winner = Line(self.headings[role].text) if role in self.places else said[0][0]
                    if role in in_si:
                        holds = line is winner or _is_among(value, role, in_si[role][rows])
                    else:
                        names = {str(self.cells[role][i]) for i in rows[:: len(rows) // 200 + 1]}
                        holds = substance_key(value) in map(substance_key, names)
                    is_firm = line.label.bare or (role is Role.SOLVENT and value != "CO2")
                    if holds:
                        line.agreed.add(role)
                    elif role in in_si or is_firm:
                        line.overruled[role] = winner

    def describe(
        self, role: Role, unit: str = "", place: int | None = None, more: str = ""
    ) -> None:
        place, meaning = self.places.get(role) if place is None else place, role.value
        if role is Role.LIQUID or (role in IN_VLE and self.table.kind is Kind.VLE):
            whose = "gas" if may_be_gas(self.headings[role]) else "solvent"
            meaning = IN_VLE[role].replace("gas", whose)
        meaning += ", carried down into blank cells" if role in self.carried else more
        if place is None:
            self.account.columns.append(Column(f"({self.headings[role].text})", meaning, unit))
        else:
            mark = ("point", MARKS[role][1]) if place == self.lead else MARKS[role]
            self.table.describe(place, meaning, mark, unit)

    def leave_out(self, bad: Flags, reasons: Sequence[str] | str) -> None:
        column = self.lead + 1 if len(self.table.leads) > 1 else 0
        for place in np.flatnonzero(bad & self.usable).tolist():
            reason = reasons if isinstance(reasons, str) else reasons[place]
            self.account.refuse([self.table.rows[place]], reason, column)
        self.usable &= ~bad

    def refuse(self, bad: Flags, role: Role, cells: Sequence[Cell] = ()) -> None:
        """Leave out the rows whose cell with this role is no number."""
        if (bad & self.usable).any():
            what = IN_VLE.get(role, role) if self.table.kind is Kind.VLE else role
            cells, reasons = cells or self.cells[role], {}
            for cell in {cells[place] for place in np.flatnonzero(bad).tolist()}:
                fault = "missing" if is_blank(cell) else f"{quoted(cell)}, not a finite number"
                reasons[cell] = f"the {what} is {fault}"
            self.leave_out(bad, [reasons.get(cell, "") for cell in cells])

    def quantity(self, numbers: Numbers, heading: Heading, role: Role) -> NumberColumn:
        quantity = NumberColumn(numbers, heading, role, self.account)
        quantity.apply_labels(self.lines[0], self.table.headings)
        return quantity

    def read_amounts(self, role: Role, like: Role, place: int, numbers: Numbers) -> Amounts:
        """The column with this `role`, in the units of one `like` it."""
        found = self.quantity(numbers, self.table.headings[place], like).amounts()
        self.describe(role, found.unit.unit if found.unit.basis else "", place)
        return found

    def names(self, role: Role) -> Texts:
        if role not in self.cells:
            return repeated("", len(self.usable))
        self.describe(role)
        cells = self.cells[role]
        if errors := set(filter(is_error, set(cells))):
            if role is not Role.SMILES:
                bad = np.array([cell in errors for cell in cells])
                self.leave_out(bad, f"the {role} is an error, such as {min(map(str, errors))}")
            cells = ["" if cell in errors else cell for cell in cells]
        return tidy_names(cells, role.value, self.account)

    def _is_in_liquid(self) -> bool:
        options, facts = self.account.options, [f for label in self.labels for f in label.facts]
        solutes = [name for role, name in facts if role is Role.SOLUTE] + [options.solute or ""]
        solvents = {*self.cells.get(Role.SOLVENT, ()), options.solvent or ""}
        return (
            self.table.kind in (Kind.VLE, Kind.EXPANDED_LIQUID)
            or not {*self.places, *dict(facts)} & {Role.PRESSURE, None}
            or self.account.liquid is not None
            or any(map(is_gas, solutes))
            or any(LIQUIDS.fullmatch(str(name).lower()) for name in solvents)
        )

    def _statements(self, lines: Sequence[Line], role: Role) -> list[tuple[Line, str]]:
        said = statements(lines, role)
        if role is (Role.PRESSURE if Role.TEMPERATURE in self.places else Role.TEMPERATURE):
            said = statements(lines, None) + said
        if not self.in_liquid or role in STATE:
            return said
        has_gas = self.table.kind is not Kind.SOLUBILITY
        if role is Role.GAS and has_gas:
            return [each for each in statements(lines, Role.SOLVENT) if is_gas(each[1])]
        if role is Role.SOLUTE and self.table.kind is Kind.VLE:
            return [(line, name) for line, name in said if is_gas(name)]
        if role is not Role.SOLVENT:
            return said
        said = []
        for line in lines:
            added = [m.name for m in line.label.mixtures if m.number is None and m.name != SOME]
            is_keyed = line.label.bare and not added and not has_gas
            own = [name for _, name in statements([line], role) if is_keyed or not is_gas(name)]
            said += [(line, name) for name in own or added * (len(added) == 1) if name]
        return said

    def _gather(self, role: Role) -> None:
        nearest = [next(iter(self._statements(lines, role)), None) for lines in self.lines]
        values = [each[1] if each else "" for each in nearest]
        place = self.places.get(role)
        if place in self.table.entries:
            entries = zip(self.cells[role], self.table.entries[place], strict=True)
            self.cells[role] = ["" if line else cell for cell, line in entries]
        if any(values):
            said = np.array(values, dtype=object)[self.group]
            if place is None:
                is_heading = any(each and each[0] in self.own for each in nearest)
                self.headings[role] = Heading("in the headings" if is_heading else "in the text")
                self.cells[role] = said.tolist()
                self.account.labelled.update(values if role not in STATE else ())
                return
            starts = np.flatnonzero(np.r_[True, said[1:] != said[:-1]] & (said != "")).tolist()
            if starts and is_gap(self.cells[role][starts[0]]):
                self.cells[role] = filled(self.cells[role], {i: said[i] for i in starts})
                return
        if place is None or role is Role.OTHER_SOLID or self.table.in_memory:
            return
        cells, others = self.cells[role], [r for r in STATE if r is not role and r in self.places]
        around = centred(cells, self.cells[others[0]]) if role in STATE and others else []
        is_grouped = around or is_written_once(cells)
        if is_grouped and not (role is Role.PRESSURE and self._has_liquid()):
            self.cells[role] = around or filled(cells, {})
            self.carried.add(role)
            if around:
                text = f"Each {role} was taken to hold for the blank cells above and below it."
                self.account.warn(text, "state-filled")

    def _has_liquid(self) -> bool:
        """Whether some solvent has no pressure. Its blanks are then not filled from above."""
        if Role.SOLVENT not in self.places:
            return False
        solvents = filled(self.cells[Role.SOLVENT], {})
        pairs = zip(solvents, self.cells[Role.PRESSURE], strict=True)
        lacking = set(solvents) - {solvent for solvent, P in pairs if not is_blank(P)}
        return not all(is_gas(str(solvent)) for solvent in lacking)

    def _ask_for(self, role: Role) -> None:
        texts = [heading.text for heading in self.table.headings if heading.text]
        example = "T (K)" if role is Role.TEMPERATURE else "P (MPa)"
        remedy = f"Add a column such as '{example}', or say which it is."
        if role is Role.PRESSURE and self.table.kind is Kind.SOLUBILITY:
            remedy += " Solubilities in a liquid need none, once that solvent is named."
        cause = f"no {role} was found among {', '.join(map(quoted, texts[:12]))}."
        raise self.account.ask(cause, f"{role}_column", texts, remedy, "HEADING")


def _is_among(stated: str, role: Role, values: Floats) -> bool:
    """A number without a unit is not disputed."""
    number = parse_number(stated.replace(",", "."))
    unit = number and find_unit(number.suffix, role)
    if not number or not unit or not np.isfinite(values).any():
        return True
    value, slack = number.value * unit[1] + unit[2], 1 + _NOMINAL[role]
    return bool(np.nanmin(values) / slack <= value <= np.nanmax(values) * slack)
