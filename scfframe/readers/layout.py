"""Sorts the rows of a sheet or a text into tables and the labels that govern them."""

import re
from collections.abc import Iterable, Sequence

import attrs

from scfframe.base import limits
from scfframe.base.spelling import plain
from scfframe.readers.account import IGNORE, Account, quoted
from scfframe.readers.header import find_header, is_complete, line_text, refuse_sideways, spans
from scfframe.readers.headings import Heading, corrected, parse_heading
from scfframe.readers.labels import TITLE, Label, Line, in_force, read_label
from scfframe.readers.mixtures import PURE
from scfframe.readers.numbers import NOT_MEASURED, is_blank, is_error, is_plain_number, parse_number
from scfframe.readers.reading import ROWS_KEPT, Cell, Grid, Row, cell_text
from scfframe.readers.roles import NAMES, RESULTS, STATE, STATISTIC, Role, find_unit
from scfframe.readers.table import CellTable

HEADER_WITHIN = 500
"""The first headings must stand within this many rows."""

_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]|N/A|\d+\s*$)")
_ASIDE = re.compile(f"(?i)\\s*#|{STATISTIC.pattern[4:]}")
_NOT_FINITE = re.compile(r"(?i)\s*(nan|-?inf)\s*$")
_PREAMBLE = 30
_BATCH = 10_000


def find_tables(rows: Iterable[Row], account: Account, separator: str = "\t") -> list[CellTable]:
    """The tables in `rows`. With a space as `separator`, cells have lost their columns."""
    grid = account.grids[account.sheet] = Grid()
    sorter = _Sorter(account, separator, grid)
    if account.sheet:
        place = f"sheet {account.sheet}"
        sorter.preamble.append(Line.of("; ".join(account.said_of(place)) or account.sheet, place))
    told_rows = any("row" in entry.casefold() for entry in account.options.read_as or ())
    for count, (row, cells) in enumerate(rows):
        if count < ROWS_KEPT:
            grid.rows.append((row, cells))
        else:
            grid.more += 1
        if told_rows and (told := account.said_of(f"row {row}")):
            sorter.correct(row, cells, told)
        else:
            sorter.add(row, cells)
        if not sorter.tables and count > HEADER_WITHIN and any(cells):
            break
    sorter.finish()
    return sorter.tables


def is_numeric_row(cells: Sequence[Cell]) -> bool:
    """Whether a row holds measurements, rather than headings or text."""
    numbers = [number for cell in cells if (number := parse_number(cell)) is not None]
    has_bare = any(re.fullmatch(r"\^?[a-h*%\d]?", number.suffix) for number in numbers)
    return len(numbers) > 1 and has_bare and not _names_a_condition(cells)


def _names_a_condition(cells: Sequence[Cell]) -> bool:
    """A name to the right of a row's numbers is a note in the margin, not a heading."""
    numbers = 0
    for cell in cells:
        if isinstance(cell, str) and parse_heading(cell).role in STATE:
            return numbers < 2
        numbers += is_plain_number(cell)
    return False


def _inner_mixture(table: CellTable, lines: Sequence[Line]) -> Line | None:
    """The label of a mixture that began within an isotherm, if these lines start another."""
    topics = {topic for line in lines for topic in line.label.topics}
    if not table.labels or Role.COSOLVENT in topics or not topics & set(STATE):
        return None
    start, last = table.labels[-1]
    states = [place for place, line in table.labels if line.label.topics & topics & set(STATE)]
    is_inner = states and states[-1] < start and any(each.number for each in last.label.mixtures)
    return last if is_inner else None


@attrs.define
class _Sorter:
    account: Account
    separator: str
    grid: Grid
    tables: list[CellTable] = attrs.field(factory=list)
    table: CellTable | None = None
    key: int = 0
    """A column that holds a number in every ordinary row."""
    text: list[Row] = attrs.field(factory=list)
    """The lines of text since the last row of numbers."""
    preamble: list[Line] = attrs.field(factory=list)
    """The sheet's name and what stands above the first title, which hold for every table."""
    batch: list[Sequence[Cell]] = attrs.field(factory=list)
    first_cell: Cell = ""
    """Of the last full row."""

    def add(self, row: int, cells: Sequence[Cell]) -> None:
        table = self.table
        if table and not self.text and len(cells) == len(table.headings):
            is_aside = type(cells[0]) is str and _ASIDE.match(cells[0])
            if is_plain_number(cells[self.key]) and not is_aside:
                self.first_cell = cells[0]
                self._keep(table, row, cells)
                return
        if all(map(is_blank, cells)):
            return
        remedy = "Give each point a row of its own."
        self.account.limit(f"row {row}, columns", len(cells), limits.COLUMNS, remedy)
        if self._is_summary(cells):
            self._pass_over([(row, cells)], "a total, a mean or a deviation")
        elif not self._is_data(cells):
            self.text.append((row, cells))
        else:
            if self.text or not self.tables:
                self._read_text(len(cells))
            if self.table is not None:
                self._fit(self.table, row, cells)
            elif self.tables:
                self.account.refuse([row], "it stands under headings that were not understood")
            else:
                self._pass_over([(row, cells)], "above the headings")

    def correct(self, row: int, cells: Sequence[Cell], told: list[str]) -> None:
        """What is said of a row of numbers holds from that row on."""
        if IGNORE in told:
            self._pass_over([(row, cells)], "ignored, as asked")
            return
        self.text.append((row, ["; ".join(told)]))
        if is_numeric_row(cells):
            self.add(row, cells)

    def finish(self) -> None:
        if not self.tables:
            self._read_text(0)
        self._pass_over(self.text, "text below the table")
        if self.table:
            self.table.footnotes += [self._line(row, cells) for row, cells in self.text]
            self._refuse_captions_below()
        self._flush()

    def _refuse_captions_below(self) -> None:
        first = any(TITLE.match(line.text) for line in self.tables[0].lines)
        last = [line for line in self.tables[-1].lines if TITLE.match(line.text)]
        if not first and len(last) > 1 and any(line.label.topics - {Role.SOLVENT} for line in last):
            raise self.account.error("its captions stand below their tables.", "Move each above.")

    def _line(self, row: int, cells: Sequence[Cell]) -> Line:
        text = " ".join(map(cell_text, cells)) if self.separator == " " else line_text(cells)
        return Line.of(text, f"row {row}", row)

    def _is_summary(self, cells: Sequence[Cell]) -> bool:
        """One with a state of its own is kept, in case nothing else was measured there."""
        if self.table is None or _names_a_condition(cells):
            return False
        if not any(number and not number.suffix for number in map(parse_number, cells)):
            return False
        has_state = self.key < len(cells) and is_plain_number(cells[self.key])
        return any(
            STATISTIC.match(cell)
            and not (has_state and (heading.role is Role.IGNORED or cell.isupper()))
            for heading, cell in zip(self.table.headings, cells, strict=False)
            if isinstance(cell, str)
        )

    def _is_data(self, cells: Sequence[Cell]) -> bool:
        filled = [cell for cell in cells if not is_blank(cell)]
        if isinstance(filled[0], str) and _COMMENT.match(filled[0]):
            return False
        if self.separator == " " and sum(parse_number(c) is None for c in filled) > 5:
            return False
        if is_numeric_row(cells):
            return not self._continues_headings(cells)
        marked = [place for place, cell in enumerate(cells) if is_plain_number(cell)]
        if len(filled) > 1:
            marked += [i for i, c in enumerate(cells) if is_error(c) or _NOT_FINITE.match(str(c))]
        if not marked or self.separator == " " or _names_a_condition(cells):
            return False
        if (label := read_label(line_text(cells))).topics and label.bare:
            return False
        # A damaged row is still a row of data, to be refused as one.
        headings = self.table.headings if self.table else self._pending_headings()
        return any(headings[i].role is not Role.IGNORED for i in marked if i < len(headings))

    def _continues_headings(self, cells: Sequence[Cell]) -> bool:
        """Whether these are the temperatures or amounts below a heading that spans columns."""
        lines = [[cell_text(cell) for cell in line] for _, line in self.text[-3:]]
        roles = [(i, parse_heading(text).role) for line in lines for i, text in enumerate(line)]
        first, role = min(((i, role) for i, role in roles if role in STATE), default=(0, None))
        if role is None or self.separator == " " or first >= len(cells):
            return False
        if not all(map(is_blank, cells[: first + 1])):
            return parse_number(cells[first]) is None and bool(find_unit(str(cells[first]), role))
        filled = [place for place, cell in enumerate(cells) if not is_blank(cell)]
        return any(place >= len(lines[-1]) or not lines[-1][place] for place in filled[1:])

    def _pending_headings(self) -> tuple[Heading, ...]:
        above = [parse_heading(cell_text(cell)) for _, cells in self.text[-2:] for cell in cells]
        if not any(heading.role in STATE or heading.label.topics & set(STATE) for heading in above):
            return ()
        return find_header(self.text, 0, self.account, aligned=True)[0]

    def _read_text(self, width: int) -> None:
        """Make sense of the lines above a row of numbers."""
        text, self.text, account = self.text, [], self.account
        headings, rows = find_header(text, width, account, aligned=self.separator != " ")
        if not self.tables:
            refuse_sideways(text, self.grid.rows, account)
            headings = headings or self._numbered(text, width)
        notes = [(row, cells) for row, cells in text if row not in rows]
        if not headings and any(self._is_heading(cells) for _, cells in notes):
            self.table = None
        if not headings and self.table is None:
            self._pass_over(notes, "text outside the table")
            if width and not self.tables:
                self.preamble += [self._line(row, cells) for row, cells in notes[-_PREAMBLE:]]
            return
        headings = headings or self.tables[-1].headings
        marks = {place: ("heading", "", each.role.value) for place, each in enumerate(headings)}
        self.grid.marks |= dict.fromkeys(rows, marks)
        self._pass_over(notes, "text between the rows" if self.tables else "text above the table")
        self._place([line for note in notes for line in self._split(note, headings)], headings)

    def _numbered(self, text: list[Row], width: int) -> tuple[Heading, ...]:
        """The columns that the options give by number. Failing that, note the nearest miss."""
        if is_complete(numbered := corrected([Heading("")] * width, self.account)):
            return numbered
        for _, cells in text[-3:]:
            own = corrected([parse_heading(cell_text(cell)) for cell in cells], self.account)
            self.account.note_headings((h.text, h.role) for h in own if not h.is_vague)
        return ()

    def _split(self, note: Row, headings: Sequence[Heading]) -> list[Line]:
        """One label, or one for each group of columns."""
        row, cells = note
        parts = spans(cells, [heading.role for heading in headings])
        lines = [Line.of(cell_text(cells[i]), f"row {row}", row, span) for i, span in parts.items()]
        topics = [topic for line in lines if line.label.bare for topic in line.label.topics]
        repeated = {topic for topic in topics if topics.count(topic) > 1} - {Role.SOLVENT}
        if not repeated or self.separator == " ":
            return [self._line(row, cells)]
        for line in lines:
            line.columns = line.columns if line.label.topics & repeated else None
        return lines

    def _place(self, lines: list[Line], headings: tuple[Heading, ...]) -> None:
        """A label holds from here on, and a footnote for all since the last title."""
        title = next((i for i, line in enumerate(lines) if TITLE.match(line.text)), None)
        inherited, has_title = self.preamble, title is not None
        footnotes: list[Line] = []
        if not self.tables:
            self.preamble += lines[: title or 0]
            lines = lines[title or 0 :]
        else:
            earlier = self.tables[-1]
            notes = [a for a in lines[:title] if a.mark or (has_title and not a.label.bare)]
            earlier.footnotes += notes
            lines = [line for line in lines if line not in notes]
            for line in lines:
                has_words = re.search(r"\w", line.text) is not None
                line.parts_rows = has_words and not _COMMENT.match(line.text)
            if not has_title:
                inherited, footnotes = [line for _, line in earlier.labels], earlier.footnotes
            if not has_title and (ended := _inner_mixture(earlier, lines)):
                text = f"{quoted(ended.text)} was taken to end at {quoted(lines[0].text)}."
                self.account.warn(text, "label-ended")
                lines.insert(0, Line("", Label(mixtures=(PURE,)), lines[0].place, lines[0].row))
        is_new = has_title or any(line.label.units for line in lines)
        if self.table is None or is_new or headings != self.table.headings:
            labels = [(0, line) for line in in_force(inherited)]
            self._start(CellTable(self.account, headings, labels=labels, footnotes=footnotes))
        table = self.tables[-1]
        table.labels += [(len(table.rows), line) for line in lines]

    def _is_heading(self, cells: Sequence[Cell]) -> bool:
        """Whether text stands where the current table has its numbers."""
        if self.separator == " " or self.table is None or _COMMENT.match(cell_text(cells[0])):
            return False
        pairs = zip(self.table.headings, map(str, cells), strict=False)
        words = [text for heading, text in pairs if heading.role in (*STATE, *RESULTS)]
        words = [word for word in words if plain(word) not in NOT_MEASURED]
        is_label = any(read_label(text).topics for text in (*words, line_text(cells)))
        return len(words) > 1 and not is_label

    def _start(self, table: CellTable) -> None:
        self._flush()
        self.table = table
        self.tables.append(table)
        remedy = "Put the points under one row of headings."
        self.account.limit("tables", len(self.tables), limits.TABLES_IN_A_FILE, remedy)
        roles = [heading.role for heading in table.headings]
        table.cells = {place: [] for place in range(len(roles))}
        self.key = next(roles.index(role) for role in (*STATE[::-1], *RESULTS) if role in roles)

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
        elif any(map(is_plain_number, extra)) or read_label(line_text(extra)).mixtures:
            self.account.refuse([row], mismatch)
        else:
            self.first_cell = cells[0] or self.first_cell
            self._keep(table, row, [*cells[:width], *[""] * (width - len(cells))])
            if self.grid.rows[-1][0] == row and not extra:
                self.grid.rows[-1] = row, cells

    def _align(self, headings: Sequence[Heading], cells: Sequence[Cell]) -> Sequence[Cell]:
        """Mend a pasted row that has a name of several words, or omits its temperature."""
        missing = len(headings) - len(cells)
        roles = [heading.role for heading in headings]
        if missing < 0 and roles[0] in NAMES and roles[1] not in NAMES:
            name = cells[: 1 - missing]
            if not any(map(is_plain_number, name)):
                return [" ".join(map(cell_text, name)), *cells[1 - missing :]]
        grouping = (*NAMES, *STATE, Role.COSOLVENT_AMOUNT)
        leading = all(role in grouping for role in roles[: max(missing, 0)])
        if missing > 0 and leading and self.first_cell not in ("", cells[0]):
            return [*[""] * missing, *cells] if set(roles[missing:]) & set(STATE) else cells
        return cells

    def _keep(self, table: CellTable, row: int, cells: Sequence[Cell]) -> None:
        table.rows.append(row)
        self.batch.append(cells)
        if len(self.batch) == _BATCH:
            self._flush()

    def _flush(self) -> None:
        for place, cells in enumerate(zip(*self.batch, strict=True)):
            # Equal cells share one object, which halves the memory of a typical file.
            shared: dict[Cell, Cell] = {}
            self.tables[-1].cells[place].extend(map(shared.setdefault, cells, cells))
        self.batch.clear()

    def _pass_over(self, lines: Iterable[Row], reason: str) -> None:
        for row, cells in lines:
            self.account.pass_over([row], f"{reason}: {quoted(line_text(cells))}")
