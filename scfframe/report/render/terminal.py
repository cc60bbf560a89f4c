"""Prints a document on a terminal or into a pipe."""

import itertools
import textwrap
from collections.abc import Iterator, Sequence
from typing import TextIO

import attrs
import rich.console
from rich.cells import cell_len, chop_cells

from scfframe.base.document import Code, Document, Table
from scfframe.base.notes import Note
from scfframe.report.render import cells, notes
from scfframe.report.render.cells import PrintedColumn
from scfframe.report.render.printed import GAP, Room, total_width
from scfframe.report.render.text import encodable, one_line, printable

TERMINAL_ROWS = 100
PIPE_ROWS = 1_000
_UNLIMITED_WIDTH = 100_000
_SCREEN_WIDTH = 80
_SCREEN_LINES = 27
"""With the line that says where the report was written, 30."""
_SHORTENINGS = ((12, 4), (8, 4), (6, 4), (5, 3), (4, 3), (3, 3), (3, 2), (2, 2), (2, 1))
"""The rows of each table, and the cautions."""

Line = tuple[str, str]
"""A paragraph or a row of a table, and its style."""


class _Console(rich.console.Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError


def show(document: Document, stream: TextIO) -> None:
    """Print the conclusion, the sentences, and the tables that are meant for a terminal."""
    console = _Console(file=stream)
    rows, cautions = (TERMINAL_ROWS if console.is_terminal else PIPE_ROWS), notes.MOST_CAUTIONS
    width = console.width if console.is_terminal else _UNLIMITED_WIDTH
    if document.one_screen:
        width = width if console.is_terminal else _SCREEN_WIDTH
        for rows, cautions in _SHORTENINGS:
            trial = _Layout(console.encoding, _SCREEN_WIDTH, rows, cautions)
            if sum(1 for _ in trial.lines(document)) <= _SCREEN_LINES:
                break
    for text, style in _Layout(console.encoding, width, rows, cautions).lines(document):
        console.out(text, style=style, highlight=False)


@attrs.frozen
class _Layout:
    encoding: str
    width: int
    most_rows: int
    most_cautions: int

    def lines(self, document: Document) -> Iterator[Line]:
        summary = notes.summary(document, self.most_cautions)
        yield from self._prose(document.title, "bold")
        for block in (*summary.alarms, *summary.sentences, *summary.cautions):
            yield from self._sentence(block)
        for section in document.without():
            blocks = [
                block
                for block in section.blocks
                if isinstance(block, str) or (isinstance(block, Table) and block.terminal)
            ]
            if blocks and section.terminal:
                yield "", ""
                if not document.one_screen:
                    yield from self._prose(section.heading, "bold underline")
                yield from self._blocks(blocks)
        if summary.footnote:
            yield from self._prose(f"{summary.footnote}, listed in the report (--report).", "dim")

    def _blocks(self, blocks: Sequence[str | Table]) -> Iterator[Line]:
        for index, block in enumerate(blocks):
            if index and (isinstance(block, Table) or isinstance(blocks[index - 1], Table)):
                yield "", ""
            yield from self._table(block) if isinstance(block, Table) else self._sentence(block)

    def _sentence(self, text: str) -> Iterator[Line]:
        if isinstance(text, Code):  # A line break would spoil it for pasting.
            return iter([(f"  {self._encodable(one_line(text))}", "cyan")])
        if not isinstance(text, Note):
            return self._prose(text, "")
        style = "bold red" if text.severity == "alarm" else "yellow"
        return self._prose(notes.headed(text), style)

    def _prose(self, text: str, style: str) -> Iterator[Line]:
        for paragraph in self._encodable(printable(text)).split("\n"):
            yield from ((line, style) for line in _wrapped(paragraph, self.width))

    def _table(self, table: Table) -> Iterator[Line]:
        count = cells.row_count(table.printed_columns)
        if table.caption:
            yield from self._prose(table.caption, "italic")
        if not count:
            yield "No rows.", "dim"
            return
        readable = cells.readable(table.printed_columns, self.most_rows)
        columns = [column.spelt(self._encodable) for column in readable]
        for index, part in enumerate(Room(self.width, self.width).fitted(columns)):
            if index:
                yield "", ""
            yield from ((line, "") for line in _lines([columns[i] for i in part], [*part.values()]))
        if count > self.most_rows:
            cut = f"The first {self.most_rows:,} of {count:,} rows. --out DIR writes them all."
            yield from self._prose(cut, "dim")

    def _encodable(self, text: str) -> str:
        return encodable(text, self.encoding)


def _lines(columns: list[PrintedColumn], widths: list[int]) -> Iterator[str]:
    """The table as text. With the widths settled, rich's own table would only add time."""

    def row(texts: Sequence[str]) -> Iterator[str]:
        for line in itertools.zip_longest(*map(_wrapped, texts, widths), fillvalue=""):
            padded = []
            for text, width, column in zip(line, widths, columns, strict=True):
                room = " " * (width - cell_len(text))
                padded.append(room + text if column.numeric else text + room)
            yield (" " * GAP).join(padded).rstrip()

    yield from row([column.heading for column in columns])
    yield "-" * total_width(widths)
    for texts in zip(*(column.cells for column in columns), strict=True):
        yield from row(texts)


def _wrapped(text: str, width: int) -> list[str]:
    if cell_len(text) <= width:
        return [text]
    too_long = any(cell_len(word) > width for word in text.split())
    lines = textwrap.wrap(text, width, break_on_hyphens=too_long)
    return [piece for line in lines for piece in chop_cells(line, width)]
