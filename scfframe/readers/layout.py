"""Sorts the rows of a sheet or a text into tables, titles, labels and footnotes."""

import re
from collections.abc import Iterable, Sequence

import attrs

from scfframe.base import limits
from scfframe.readers.account import Account, quoted
from scfframe.readers.header import Header, cell_text, choose_columns, find_header
from scfframe.readers.headings import NAMES, Heading, Role, parse_heading, stated_conditions
from scfframe.readers.numbers import (
    NOT_MEASURED,
    Cell,
    Row,
    is_blank,
    is_error,
    is_plain_number,
    parse_number,
    plain,
)
from scfframe.readers.reading import LeftOut

HEADER_WITHIN = 500
"""The first headings must stand within this many rows."""

_CONDITIONS = (Role.TEMPERATURE, Role.PRESSURE)
_SUMMARY = re.compile(
    r"\s*(?:#(?![A-Z/0]+[!?]|N/A|\d+\s*$)|(?i:(?:grand )?totals?|sum|mean|average|aard)\W*$)"
)
_TRANSITION = re.compile(r"(dew|bubble)[- ]?(points?|pressures?)?:?")
_NOT_FINITE = ("nan", "inf", "-inf")
_BATCH = 10_000


@attrs.define
class CellTable:
    """The cells under one set of headings, by column. Columns without a role are not kept."""

    headings: tuple[Heading, ...]
    rows: list[int] = attrs.field(factory=list)
    cells: dict[int, list[Cell]] = attrs.field(factory=dict)
    remarks: dict[int, list[Cell]] = attrs.field(factory=dict)
    """The columns without a role, kept only where they could mark dew points."""
    labels: list[tuple[int, Role, str]] = attrs.field(factory=list)
    """What a line such as "T = 308 K" says, and the place of the first point below it."""
    notes: list[str] = attrs.field(factory=list)
    """The titles, labels and footnotes."""
    lines: list[tuple[int, str]] = attrs.field(factory=list)
    """The titles and labels, each with the place of the first point below it."""
    in_memory: bool = False
    """Arrays follow Python's conventions: numbers are in SI, and a gap is only a gap."""


def find_tables(rows: Iterable[Row], account: Account, separator: str = "\t") -> list[CellTable]:
    """The tables in `rows`. With a space as `separator`, cells have lost their columns."""
    sorter = _Sorter(account, separator)
    for count, (row, cells) in enumerate(rows):
        sorter.add(row, cells)
        if not sorter.tables and count > HEADER_WITHIN and any(cells):
            break
    sorter.finish()
    return sorter.tables


def remark_places(headings: Sequence[Heading]) -> list[int]:
    """The columns to keep as `remarks`."""
    if not any(h.role is Role.LIQUID or h.subject == "co2" for h in headings):
        return []
    return [place for place, heading in enumerate(headings) if heading.role is Role.IGNORED]


def is_numeric_row(cells: Sequence[Cell]) -> bool:
    """Whether a row holds measurements, rather than headings or text."""
    numbers = [number for cell in cells if (number := parse_number(cell)) is not None]
    return (
        len(numbers) > 1
        and any(re.fullmatch(r"[a-h*%]?", number.suffix) for number in numbers)
        and not _names_a_condition(cells)
    )


def _is_failed_number(cell: Cell) -> bool:
    return is_error(cell) or cell_text(cell).lower() in _NOT_FINITE


def _names_a_condition(cells: Sequence[Cell]) -> bool:
    """A name to the right of a row's numbers is a note in the margin, not a heading."""
    numbers = 0
    for cell in cells:
        if isinstance(cell, str) and parse_heading(cell).role in _CONDITIONS:
            return numbers < 2
        numbers += is_plain_number(cell)
    return False


def _line(cells: Sequence[Cell]) -> str:
    return " ".join(text for cell in cells if (text := cell_text(cell)))


@attrs.define
class _Sorter:
    account: Account
    separator: str
    tables: list[CellTable] = attrs.field(factory=list)
    table: CellTable | None = None
    key: int = 0
    """A column that holds a number in every ordinary row."""
    text: list[Row] = attrs.field(factory=list)
    """The lines of text since the last row of numbers."""
    batch: list[Sequence[Cell]] = attrs.field(factory=list)
    first_cell: Cell = ""
    """Of the last full row."""

    def add(self, row: int, cells: Sequence[Cell]) -> None:
        table = self.table
        if table and not self.text and len(cells) == len(table.headings):
            first = cells[0]
            is_summary = isinstance(first, str) and _SUMMARY.match(first)
            if is_plain_number(cells[self.key]) and not is_summary:
                self.first_cell = first
                self._keep(table, row, cells)
                return
        if all(map(is_blank, cells)):
            return
        limits.enforce(
            f"{self.account.name}, row {row}, columns",
            len(cells),
            limits.COLUMNS,
            "Give each point a row of its own.",
        )
        if not self._is_data(cells):
            self.text.append((row, cells))
            return
        if self.text or not self.tables:
            self._read_text(len(cells))
        if self.table is not None:
            self._fit(self.table, row, cells)
        elif self.tables:
            self.account.refuse([row], "it stands under headings that were not understood")
        else:
            self._pass_over([(row, cells)], "above the headings")

    def finish(self) -> None:
        if not self.tables:
            self._read_text(0)
        self._pass_over(self.text, "text below the table")
        if self.table:
            self.table.notes.extend(_line(cells) for _, cells in self.text)
        self._flush()

    def _is_data(self, cells: Sequence[Cell]) -> bool:
        filled = [cell for cell in cells if not is_blank(cell)]
        if isinstance(filled[0], str) and _SUMMARY.match(filled[0]):
            return False
        if self.separator == " " and sum(parse_number(c) is None for c in filled) > 5:
            return False
        if is_numeric_row(cells):
            return not self._continues_headings(cells)
        marked = [
            place
            for place, cell in enumerate(cells)
            if is_plain_number(cell) or (len(filled) > 1 and _is_failed_number(cell))
        ]
        if not marked or self.separator == " ":
            return False
        if _names_a_condition(cells) or stated_conditions(_line(cells)):
            return False
        # A damaged row is still a row of data, to be refused as one.
        headings = self.table.headings if self.table else self._pending_headings()
        return any(headings[i].role is not Role.IGNORED for i in marked if i < len(headings))

    def _continues_headings(self, cells: Sequence[Cell]) -> bool:
        """Whether these are the temperatures below a heading that spans several columns."""
        if not self.text or not is_blank(cells[0]):
            return False
        above = [cell_text(cell) for cell in self.text[-1][1]]
        spans = sum(map(bool, above)) == 2 <= sum(not is_blank(cell) for cell in cells)
        return spans and parse_heading(above[0]).role is Role.PRESSURE

    def _pending_headings(self) -> tuple[Heading, ...]:
        if not any(_names_a_condition(cells) for _, cells in self.text[-2:]):
            return ()
        header = find_header(self.text, 0, self.account.options, aligned=True)
        return header.headings if header else ()

    def _read_text(self, width: int) -> None:
        """Make sense of the lines above a row of numbers."""
        text, self.text = self.text, []
        options = self.account.options
        header = find_header(text, width, options, aligned=self.separator != " ")
        if header is None and not self.tables:
            numbered = Header(choose_columns([Heading("")] * width, options), ())
            header = numbered if numbered.complete else None
            if header is None:
                self._note_near_miss(text)
        notes = [(row, cells) for row, cells in text if not header or row not in header.rows]
        if header and (not self.table or header.headings != self.table.headings):
            self._start(header)
        elif self.table and not header and any(self._is_heading(cells) for _, cells in notes):
            self._flush()
            self.table = None
        if self.table is None:
            self._pass_over(notes, "text outside the table")
            return
        place = len(self.table.rows)
        for row, cells in notes:
            line = _line(cells)
            stated = stated_conditions(line)
            self.table.labels.extend((place, role, value) for role, value in stated.items())
            self.table.notes.append(line)
            self.table.lines.append((place, line))
            if not stated:
                where = "between the rows" if place else "above the table"
                self._pass_over([(row, cells)], f"text {where}")
            is_label = re.search(r"\w", line) and not _SUMMARY.match(cell_text(cells[0]))
            understood = bool(set(stated) & set(NAMES)) or parse_heading(line).only_conditions
            if self.table.remarks or any(h.role is Role.LIQUID for h in self.table.headings):
                understood = understood or bool(_TRANSITION.fullmatch(plain(line)))
            if is_label and not understood and (place or len(self.tables) > 1):
                self.account.warn(
                    f"Row {row}, {quoted(line)}, was not {'all ' * bool(stated)}understood, and "
                    "the rows below it are read as more of the same system. If they are of "
                    "another solute or cosolvent, say so in a column.",
                    "label-not-understood",
                )

    def _note_near_miss(self, text: Sequence[Row]) -> None:
        for _, cells in text[-3:]:
            headings = [parse_heading(cell_text(cell)) for cell in cells]
            self.account.note_headings(
                (heading.text, heading.role)
                for heading in choose_columns(headings, self.account.options)
                if not heading.only_conditions
            )

    def _is_heading(self, cells: Sequence[Cell]) -> bool:
        """Whether text stands where the current table has its numbers."""
        if self.separator == " " or self.table is None or _SUMMARY.match(cell_text(cells[0])):
            return False
        words = [
            cell
            for heading, cell in zip(self.table.headings, cells, strict=False)
            if heading.role in (*_CONDITIONS, Role.SOLUBILITY, Role.LIQUID)
            and plain(str(cell)) not in NOT_MEASURED
        ]
        return len(words) > 1 and not stated_conditions(_line(cells))

    def _start(self, header: Header) -> None:
        self._flush()
        self.table = CellTable(header.headings)
        self.tables.append(self.table)
        limits.enforce(
            f"{self.account.name}, tables",
            len(self.tables),
            limits.TABLES_IN_A_FILE,
            "Put the points under one row of headings.",
        )
        roles = [heading.role for heading in header.headings]
        self.table.cells = {i: [] for i, role in enumerate(roles) if role is not Role.IGNORED}
        self.table.remarks = {place: [] for place in remark_places(header.headings)}
        self.key = roles.index(Role.PRESSURE if Role.PRESSURE in roles else Role.TEMPERATURE)

    def _fit(self, table: CellTable, row: int, cells: Sequence[Cell]) -> None:
        """Keep a row if it is certain which heading each of its cells is under."""
        width = len(table.headings)
        if self.separator == " ":
            cells = self._align(table.headings, cells)
        extra = [cell for cell in cells[width:] if not is_blank(cell)]
        mismatch = f"it has {len(cells)} cells under {width} headings"
        if self.separator == " " and len(cells) != width:
            self.account.refuse([row], f"{mismatch}; separate the columns by tabs or semicolons")
        elif extra and self.separator == ",":
            self.account.refuse([row], f"{mismatch}; put quotes round a cell that holds a comma")
        elif any(map(is_plain_number, extra)):
            self.account.refuse([row], mismatch)
        else:
            self.first_cell = cells[0] or self.first_cell
            self._keep(table, row, [*cells[:width], *[""] * (width - len(cells))])

    def _align(self, headings: Sequence[Heading], cells: Sequence[Cell]) -> Sequence[Cell]:
        """Mend a pasted row that has a name of several words, or omits its temperature."""
        missing = len(headings) - len(cells)
        roles = [heading.role for heading in headings]
        if missing < 0 and roles[0] in NAMES and roles[1] not in NAMES:
            name = cells[: 1 - missing]
            if not any(map(is_plain_number, name)):
                return [_line(name), *cells[1 - missing :]]
        leading = all(role in NAMES or role in _CONDITIONS for role in roles[: max(missing, 0)])
        if missing > 0 and leading and self.first_cell not in ("", cells[0]):
            return [*[""] * missing, *cells] if set(roles[missing:]) & set(_CONDITIONS) else cells
        return cells

    def _keep(self, table: CellTable, row: int, cells: Sequence[Cell]) -> None:
        table.rows.append(row)
        self.batch.append(cells)
        if len(self.batch) == _BATCH:
            self._flush()

    def _flush(self) -> None:
        if self.table is not None:
            for place, column in (self.table.cells | self.table.remarks).items():
                cells = [row[place] for row in self.batch]
                # Equal cells share one object, which halves the memory of a typical file.
                shared: dict[Cell, Cell] = {}
                column.extend(map(shared.setdefault, cells, cells))
        self.batch.clear()

    def _pass_over(self, lines: Iterable[Row], reason: str) -> None:
        self.account.passed_over.extend(
            LeftOut(row, f"{reason}: {quoted(_line(cells))}") for row, cells in lines
        )
