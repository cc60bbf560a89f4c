"""The section's tables as a workbook: a sheet for each, with every digit of every number."""

import datetime
import io
from collections.abc import Sequence
from typing import Any

import xlsxwriter

from scfframe.report.paper.manuscript import Manuscript, PaperCell, PaperTable, PrintedNumber, Value
from scfframe.report.paper.text import NO_BREAK, Text, text, verbatim

_NO_DATE = datetime.datetime(1980, 1, 1)
_HEADING_ROW = 2
_WIDEST, _FEW_COLUMNS = 60, 3

_Single = Text | PrintedNumber | None


def excel_file(manuscript: Manuscript) -> bytes:
    saved = io.BytesIO()
    with xlsxwriter.Workbook(saved, {"in_memory": True}) as book:
        book.set_properties({"created": _NO_DATE})
        writer = _Writer(manuscript, book)
        for part in manuscript.parts:
            if isinstance(part, PaperTable):
                writer.table(part)
        writer.references()
    return saved.getvalue()


class _Writer:
    def __init__(self, manuscript: Manuscript, book: Any) -> None:
        self.manuscript, self.book = manuscript, book
        # The prefix keeps "=..." as text even after its cell is edited.
        self.text = book.add_format({"quote_prefix": True})
        self.bold = book.add_format({"quote_prefix": True, "bold": True})
        self.numbers: dict[str, Any] = {}

    def table(self, table: PaperTable) -> None:
        label = f"Table {self.manuscript.number(table)}"
        sheet = self.book.add_worksheet(f"{label} {table.name}")
        self._write(sheet, 0, 0, text("{}. {}", label, table.caption), self.bold)
        spread = [_spread(*pair) for pair in table.columns.items()]
        # A long run of parameters goes last, or it would push the scores out of sight.
        spread.sort(key=lambda own: len(own) > _FEW_COLUMNS)
        columns = [column for own in spread for column in own]
        for place, (heading, *cells) in enumerate(columns):
            widths = [self._write(sheet, _HEADING_ROW, place, heading, self.bold)]
            for row, cell in enumerate(cells, start=_HEADING_ROW + 1):
                widths.append(self._write(sheet, row, place, cell, self.text))
            sheet.set_column(place, place, min(max(widths) + 2, _WIDEST))
        for row, note in enumerate(table.notes, start=_HEADING_ROW + len(columns[0]) + 1):
            self._write(sheet, row, 0, note, self.text)
        sheet.freeze_panes(_HEADING_ROW + 1, 0)

    def references(self) -> None:
        sheet = self.book.add_worksheet("References")
        for source, number in self.manuscript.references.items():
            self._write(sheet, number - 1, 0, verbatim(f"[{number}] {source}"), self.text)

    def _write(self, sheet: Any, row: int, column: int, cell: _Single, look: Any) -> int:
        """Returns the cell's width in characters."""
        if isinstance(cell, PrintedNumber):
            sheet.write_number(row, column, cell.value, self._number_format(cell.printed))
            return len(cell.printed)
        if not cell:
            return 0
        words = self.manuscript.plain(cell).replace(NO_BREAK, " ").strip()
        if words.startswith("<r>"):  # XlsxWriter would take it for its own markup.
            words += " "
        sheet.write_string(row, column, words, look)
        return len(words)

    def _number_format(self, printed: str) -> Any:
        mantissa, _, exponent = printed.partition("e")
        decimals = len(mantissa.partition(".")[2])
        code = f"{0:.{decimals}f}" + ("E+00" if exponent else "")
        if code not in self.numbers:
            self.numbers[code] = self.book.add_format({"num_format": code})
        return self.numbers[code]


def _spread(heading: Text, cells: Sequence[PaperCell]) -> list[list[_Single]]:
    """Columns with their headings. Each named value of a cell gets two: its name and its number."""
    lists = [cell for cell in cells if isinstance(cell, list)]
    columns: list[list[_Single]] = []
    singles = [None if isinstance(cell, list) else cell for cell in cells]
    if any(singles) or not lists:
        columns.append([heading, *singles])
    for place in range(max(map(len, lists), default=0)):
        own = [c[place] if isinstance(c, list) and place < len(c) else None for c in cells]
        columns.append([verbatim(f"Symbol {place + 1}"), *(_name(v) if v else None for v in own)])
        columns.append([verbatim(f"Value {place + 1}"), *(v.number if v else None for v in own)])
    return columns


def _name(value: Value) -> Text:
    unit = f"({value.unit})" if "/" in value.unit else value.unit
    group = value.group and f" ({value.group})"
    return text("{}{}{}{}", value.symbol, unit and f" / {unit}", group, value.mark)
