"""Tables as CSV and as a workbook: every digit of every number, and no cell that would be run."""

import csv
import datetime
import functools
import io
import math
import re
from pathlib import Path
from typing import Any

from scfframe.base.document import Document, Rounded, Table, in_words
from scfframe.base.prose import NO_BREAK, Text
from scfframe.report.render import cells
from scfframe.report.render.printed import Numbering, boxed
from scfframe.report.render.text import one_line, safe_stem

_FORMULA = re.compile(r"\s*[-=+@－＝＋＠]")
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_NO_DATE = datetime.datetime(1980, 1, 1)
_HEADING_ROW = 2
_MOST_ROWS = 50_000
_WIDEST, _NUMBER_WIDTH = 60, 10
_LONGEST_NAME = 31


def write_csv(table: Table, path: Path) -> None:
    # Without the byte-order mark, Excel garbles every character outside ASCII.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_inert, table.columns))
        for part in cells.in_parts(table.columns):
            writer.writerows(zip(*map(_fields, part), strict=True))


def _fields(values: list[Any]) -> list[Any]:
    kinds = set(map(type, values))
    if kinds <= {int, float, type(None)}:
        return values
    if kinds == {str}:
        inert = {text: _inert(text) for text in set(values)}
        return [inert[text] for text in values]
    return [value if cells.is_number(value) else _inert(cells.as_text(value)) for value in values]


def _inert(text: str) -> str:
    line = one_line(text)
    return f"'{line}" if _FORMULA.match(line) and not _NUMBER.fullmatch(line) else line


def excel_file(document: Document) -> bytes:
    """A sheet for each table, for the notes and for the references."""
    import xlsxwriter

    saved, numbering = io.BytesIO(), Numbering(document)
    with xlsxwriter.Workbook(saved, {"in_memory": True}) as book:
        book.set_properties({"created": _NO_DATE})
        writer = _Writer(numbering, book)
        for table, number in numbering.numbers.items():
            if isinstance(table, Table):
                name = f"Table {number} {safe_stem(table.name).replace('-', ' ')}"
                writer.table(table, name, Text(f"Table {number}. ", table.caption))
        for table in document.extras:
            if isinstance(table, Table):
                writer.table(table, table.name, table.caption)
        for name, lines in ("Notes", boxed(document)), ("References", numbering.bibliography):
            sheet = book.add_worksheet(name) if lines else None
            for row, line in enumerate(lines):
                writer.write(sheet, row, 0, line, writer.text)
    return saved.getvalue()


class _Writer:
    def __init__(self, numbering: Numbering, book: Any) -> None:
        self.numbering, self.book = numbering, book
        # The prefix keeps "=..." as text even after its cell is edited.
        self.text = book.add_format({"quote_prefix": True})
        self.bold = book.add_format({"quote_prefix": True, "bold": True})
        self.numeric = functools.cache(lambda code: book.add_format({"num_format": code}))

    def table(self, table: Table, name: str, caption: str) -> None:
        sheet = self.book.add_worksheet(name[:_LONGEST_NAME])
        self.write(sheet, 0, 0, caption, self.bold)
        count = cells.row_count(table.columns)
        if count > _MOST_ROWS:
            cut = f"The first {_MOST_ROWS:,} of {count:,} rows. --out DIR writes them all."
            self.write(sheet, 1, 0, cut, self.bold)
        count = min(count, _MOST_ROWS)
        for place, (heading, column) in enumerate(table.columns.items()):
            widths = [self.write(sheet, _HEADING_ROW, place, heading, self.bold)]
            for row, cell in enumerate(cells.values(column, 0, count), start=_HEADING_ROW + 1):
                widths.append(self.write(sheet, row, place, cell, self.text))
            sheet.set_column(place, place, min(max(widths) + 2, _WIDEST))
        for row, note in enumerate(table.footnotes, start=_HEADING_ROW + count + 2):
            self.write(sheet, row, 0, note, self.text)
        sheet.freeze_panes(_HEADING_ROW + 1, 0)

    def write(self, sheet: Any, row: int, column: int, cell: Any, look: Any) -> int:
        """Returns the cell's width in characters."""
        if cells.is_number(cell) and math.isfinite(cell):
            form = self.numeric(_format_code(cell.printed)) if isinstance(cell, Rounded) else None
            sheet.write_number(row, column, cell, form)
            return _NUMBER_WIDTH
        words = in_words(cell) if isinstance(cell, str) else cells.as_text(cell)
        words = one_line(self.numbering.plain(words)).replace(NO_BREAK, " ").strip()
        if words:
            # XlsxWriter would take "<r>...</r>" for its own markup.
            sheet.write_string(row, column, words + " " * words.startswith("<r>"), look)
        return len(words)


def _format_code(printed: str) -> str:
    mantissa, _, exponent = printed.partition("e")
    return f"{0:.{len(mantissa.partition('.')[2])}f}" + ("E+00" if exponent else "")
