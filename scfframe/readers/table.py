"""A table's cells and labels, and the role of each column, where they say more than its heading."""

import math
import re
import statistics
from collections.abc import Iterable
from enum import Enum, auto

import attrs
import numpy as np

from scfframe.base.arrays import Flags
from scfframe.base.composition import FRACTIONS
from scfframe.base.spelling import plain
from scfframe.errors import did_you_mean
from scfframe.readers.account import Account, quoted
from scfframe.readers.headings import Heading, no_headings
from scfframe.readers.labels import Label, Line
from scfframe.readers.mixtures import PURE, Blend
from scfframe.readers.numbers import is_blank, parse_number
from scfframe.readers.reading import Cell, Column, Mark, letter
from scfframe.readers.roles import OPTIONS, RESULTS, Role

SAMPLED = 200

_T_C = re.compile(r"t[ _]c\b.*")
_PERCENTS = ("", "%", "mol%", "mass%", "wt%")
_AMOUNT = re.compile(r"(?i)amount|conc\w*\.?")


class Kind(Enum):
    SOLUBILITY = auto()
    VLE = auto()
    EXPANDED_LIQUID = auto()
    MELTING = auto()


@attrs.define(eq=False)
class CellTable:
    """The cells under one set of headings, by column, and what is known of them so far."""

    account: Account
    headings: tuple[Heading, ...]
    rows: list[int] = attrs.field(factory=list)
    cells: dict[int, list[Cell]] = attrs.field(factory=dict)
    labels: list[tuple[int, Line]] = attrs.field(factory=list)
    """Each line above some rows, with the place of the first point below it."""
    footnotes: list[Line] = attrs.field(factory=list)
    """Shared by the tables under one title."""
    in_memory: bool = False
    """Arrays follow Python's conventions: numbers are in SI, and a gap is only a gap."""
    kind: Kind = Kind.SOLUBILITY
    by_role: dict[Role, list[int]] = attrs.field(factory=dict)
    """The columns that may be read."""
    entries: dict[int, list[Line | None]] = attrs.field(factory=dict)
    """For each column of text that says something, the label in each row."""
    leads: list[int] = attrs.field(factory=list)
    """The column of results of each series."""
    mixtures: set[Blend] = attrs.field(factory=set)
    """All that the labels of any series state."""
    described: dict[int, Column] = attrs.field(factory=dict)
    marks: dict[int, Mark] = attrs.field(factory=dict)

    @property
    def lines(self) -> list[Line]:
        return [*(line for _, line in self.labels), *self.footnotes]

    @property
    def every_label(self) -> list[Label]:
        return [line.label for line in self.lines] + [heading.label for heading in self.headings]

    def places(self, *roles: Role) -> list[int]:
        return [place for role in roles for place in self.by_role.get(role, ())]

    def where(self, rows: Flags | list[int]) -> str:
        """Some of its rows, for a message."""
        return self.account.rows(np.array(self.rows)[rows])

    def label_all(self, place: int, label: Label) -> None:
        """Let what a heading says hold for the whole table."""
        self.labels.insert(0, (0, Line(self.headings[place].text, label, letter(place))))

    def describe(self, place: int, meaning: str, mark: Iterable[str] = (), unit: str = "") -> None:
        """Record what a column was taken for. `mark` is the role and the symbol of its cells."""
        heading, is_lead = self.headings[place], mark and place in self.leads
        holds_for = heading.label.in_words() if heading.label and is_lead else ""
        name = heading.text or f"(column {letter(place)})"
        self.described[place] = Column(name, meaning, unit, holds_for)
        if mark:
            role, symbol = mark
            self.marks[place] = role, symbol, f"{meaning} in {unit}" if unit else meaning

    def is_empty(self, place: int) -> bool:
        return all(map(is_blank, self.cells.get(place, ())))

    def numbers(self, place: int) -> list[float]:
        """A sample of a column's numbers."""
        cells = self.cells.get(place, [])
        numbers = map(parse_number, cells[:: len(cells) // SAMPLED + 1])
        return [number.value for number in numbers if number and math.isfinite(number.value)]

    def typical(self, place: int) -> float:
        """A middling value of a column of amounts."""
        middle = statistics.median(self.numbers(place) or [math.nan])
        return middle * self.headings[place].amount.factor

    def is_setting(self, place: int) -> bool:
        """Whether a column holds a few chosen values, as amounts of cosolvent are and no result."""
        values = set(self.numbers(place))
        is_large = any(value >= 1e-3 for value in values)
        return is_large and 2 * len(values) <= min(len(self.rows), SAMPLED // 4)

    def in_step(self, first: int, second: int) -> bool:
        """Whether two columns could hold one quantity, as they change on the same rows."""
        a, b = (self.cells[place][:SAMPLED] for place in (first, second))
        pairs = {pair for pair in zip(a, b, strict=True) if not any(map(is_blank, pair))}
        return len(pairs) == len({pair[0] for pair in pairs}) == len({pair[1] for pair in pairs})

    def constants(self) -> list[int]:
        """The columns of a solute's constants. T_c is one beside P_c or another temperature."""
        headings = self.headings
        places = [i for i, heading in enumerate(headings) if heading.role is Role.CONSTANT]
        temperatures = [i for i, heading in enumerate(headings) if heading.role is Role.TEMPERATURE]
        others = [i for i in temperatures if not _T_C.fullmatch(plain(headings[i].text))]
        critical = [i for i in temperatures if i not in others and not headings[i].told]
        if any(re.match(r"p[ _]?c\b", plain(headings[i].text)) for i in places):
            return places + critical
        return places + [i for i in critical if others and not self.in_step(i, others[0])]


def assign_roles(table: CellTable) -> None:
    """Fill in `by_role`, and correct the headings to match."""
    had_results = any(heading.role in RESULTS for heading in table.headings)
    table.headings = tuple(_by_its_cells(table, place) for place in range(len(table.headings)))
    _find_amounts(table)
    headings, by_role, account = table.headings, table.by_role, table.account
    constants = table.constants()
    for place, heading in enumerate(headings):
        if heading.role not in (Role.IGNORED, Role.CALCULATED) and place not in constants:
            by_role.setdefault(heading.role, []).append(place)
    if had_results and not table.places(*RESULTS):
        known = {str(role): headings[places[0]].text for role, places in by_role.items()}
        raise no_headings(known, "", account)
    for role, name in OPTIONS.items():
        if (wanted := account.given(role, "column")) is None:
            continue
        chosen = [i for i in table.places(role) if headings[i].told & {"chosen", "role"}]
        if not chosen:
            texts = [heading.text for heading in headings if heading.text]
            problem = f"there is no column {quoted(wanted)} for the {role}."
            raise account.ask(problem, f"{name}_column", texts, did_you_mean(wanted, texts))
        if role is Role.COSOLVENT_AMOUNT:
            # To choose one cosolvent's column does not take another cosolvent away.
            replaced = {"", *(headings[i].subject for i in chosen)}
            chosen += [i for i in by_role[role] if headings[i].subject not in replaced]
        by_role[role] = sorted(chosen)


def _by_its_cells(table: CellTable, place: int) -> Heading:
    heading = table.headings[place]
    role, ignored = heading.role, attrs.evolve(heading, role=Role.IGNORED)
    if heading.told or place not in table.cells:
        return heading
    if role in (Role.COSOLVENT, Role.SOURCE):
        numbers = [n for n in map(parse_number, set(table.cells[place][:SAMPLED])) if n]
        if role is Role.SOURCE:
            # A column "reference" may hold the values to compare with, rather than their source.
            return ignored if any(not n.suffix and n.value % 1 for n in numbers) else heading
        is_amount = any(n.value > 0 and n.suffix.replace(" ", "") in _PERCENTS for n in numbers)
        return attrs.evolve(heading, role=Role.COSOLVENT_AMOUNT) if is_amount else heading
    others = [other for other in table.headings if other is not heading]
    if heading.only_conditions and table.is_empty(place):
        # With nothing under it and no column like it, it is a note in the margin.
        if not any(other.label.topics & heading.label.topics for other in others):
            table.label_all(place, heading.label)
        return ignored
    if re.fullmatch("[csw]", plain(heading.text)) and min(table.numbers(place), default=0) < 0:
        return ignored  # The coded factor of a designed experiment.
    results = [other for other in others if other.role in RESULTS]
    # Beside "mole fraction, pure CO2", "mole fraction, acetone" is a solubility too.
    has_twin = any(PURE in o.label.mixtures and o.amount == heading.amount for o in results)
    is_named_amount = role is Role.COSOLVENT_AMOUNT and heading.subject
    if is_named_amount and has_twin and not table.is_setting(place):
        label = Label(mixtures=(Blend(heading.subject),))
        return attrs.evolve(heading, role=Role.SOLUBILITY, label=label)
    is_bare_name = heading.is_vague and heading.label.mixtures
    return ignored if is_bare_name and not all(o.only_conditions for o in results) else heading


def _find_amounts(table: CellTable) -> None:
    """Beside a cosolvent's name, a column such as "mol %" or "y3" of a few values is its amount."""
    headings, roles = list(table.headings), [heading.role for heading in table.headings]
    has_names = Role.COSOLVENT in roles
    is_named = has_names or any(m.name for label in table.every_label for m in label.mixtures)
    if Role.COSOLVENT_AMOUNT in roles or not is_named:
        return
    seconds = [table.typical(i) for i, each in enumerate(headings) if each.amount.subscript == "2"]
    for place, heading in enumerate(table.headings):
        unit, label = heading.amount, heading.label
        is_share = unit.basis in FRACTIONS or unit.size == 0.01 or _AMOUNT.fullmatch(heading.text)
        is_gas = unit.symbol == "x" and unit.subscript in ("", "1") and not has_names
        says_more = "/y" in heading.text or heading.told or heading.description or not heading.clear
        has_state = label.facts and unit.symbol in ("y", "")
        is_labelled = has_state or any(each.number is not None for each in label.mixtures)
        is_open = heading.role in (*RESULTS, Role.IGNORED)
        if not is_open or not is_share or is_gas or says_more or is_labelled:
            continue
        is_beside = has_names and place == roles.index(Role.COSOLVENT) + 1 and unit.symbol != "y"
        is_third = unit.subscript == "3" and any(table.typical(place) > 10 * y for y in seconds)
        if is_beside or is_third or table.is_setting(place):
            name = "".join(each.name for each in label.mixtures)
            headings[place] = Heading(heading.text, Role.COSOLVENT_AMOUNT, "", unit, name)
    results = [place for place, heading in enumerate(headings) if heading.role in RESULTS]
    # Two fluid phases have fractions that repeat too, but none so small as a solid's.
    if any(has_names or table.typical(i) < 0.1 or not headings[i].amount.basis for i in results):
        table.headings = tuple(headings)
