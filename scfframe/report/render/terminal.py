"""Prints a document on a terminal or into a pipe."""

import itertools
import textwrap
from collections.abc import Iterator, Sequence
from typing import TextIO

import rich.console
from rich.cells import cell_len, chop_cells
from rich.text import Text

from scfframe.report.render import cells
from scfframe.report.render.cells import Column
from scfframe.report.render.document import Block, Caution, Document, Table
from scfframe.report.render.text import printable

TERMINAL_ROWS = 100
PIPE_ROWS = 1_000
_GAP = 2
_LONGEST_WHOLE_WORD = 32
_NARROWEST_PROSE = 18
_UNLIMITED_WIDTH = 100_000


class _Console(rich.console.Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError

    def encodable(self, text: str) -> str:
        """`text` with escapes for what the stream cannot encode, so that widths are known."""
        dashed = text.replace("–", "-") if self.options.ascii_only else text
        return dashed.encode(self.encoding, "backslashreplace").decode(self.encoding)

    def say(self, text: str, style: str = "") -> None:
        self.print(Text(self.encodable(printable(text)), style), soft_wrap=not self.is_terminal)


def show(document: Document, stream: TextIO) -> None:
    """Print the conclusion, the sentences, and the tables that are meant for a terminal."""
    console = _Console(file=stream)
    if not console.is_terminal:
        console.width = _UNLIMITED_WIDTH
    console.say(document.title, "bold")
    _show_blocks(console, document.conclusion)
    for section in document.sections:
        blocks = [block for block in section.blocks if _is_printed(block)]
        if blocks:
            console.line()
            console.say(section.heading, "bold underline")
            _show_blocks(console, blocks)


def _is_printed(block: Block) -> bool:
    return bool(block.terminal) if isinstance(block, Table) else isinstance(block, str | Caution)


def _show_blocks(console: _Console, blocks: Sequence[Block]) -> None:
    for index, block in enumerate(blocks):
        if index and (isinstance(block, Table) or isinstance(blocks[index - 1], Table)):
            console.line()
        if isinstance(block, Table):
            _show_table(console, block)
        elif isinstance(block, Caution):
            console.say(f"Warning: {block.text}", "yellow")
        elif isinstance(block, str):
            console.say(block)


def _show_table(console: _Console, table: Table) -> None:
    headings = table.columns if isinstance(table.terminal, bool) else table.terminal
    chosen = {heading: table.columns[heading] for heading in headings}
    limit = TERMINAL_ROWS if console.is_terminal else PIPE_ROWS
    count = cells.row_count(chosen)
    if table.caption:
        console.say(table.caption, "italic")
    if not count:
        console.say("No rows.", "dim")
        return
    columns = [
        Column(console.encodable(c.heading), list(map(console.encodable, c.cells)), c.numeric)
        for c in cells.readable(chosen, limit)
    ]
    for index, part in enumerate(_parts(columns, console.width)):
        if index:
            console.line()
        console.out("\n".join(_lines(part, _widths(part, console.width))), highlight=False)
    if count > limit:
        console.say(f"The first {limit:,} of {count:,} rows. --out DIR writes them all.", "dim")


def _parts(columns: list[Column], width: int) -> Iterator[list[Column]]:
    """Splits a table that is too wide, repeating its first column, so that no number is cut."""
    part = columns[:2]
    for column in columns[2:]:
        if _total([_least_width(other) for other in [*part, column]]) > width:
            yield part
            part = columns[:1]
        part = [*part, column]
    yield part


def _widths(columns: list[Column], width: int) -> list[int]:
    """Takes room from the column with the most to spare until the table fits."""
    least = [_least_width(column) for column in columns]
    widths = [
        min(max(map(cell_len, [column.heading, *column.cells, " "])), max(width, floor))
        for column, floor in zip(columns, least, strict=True)
    ]
    # Headings of numbers wrap first: that costs one line, not one for each row.
    for numeric in (True, False):
        kind = [i for i, column in enumerate(columns) if column.numeric == numeric]
        while _total(widths) > width and (loose := [i for i in kind if widths[i] > least[i]]):
            widths[max(loose, key=lambda i: widths[i] - least[i])] -= 1
    return widths


def _least_width(column: Column) -> int:
    words = [word for text in (column.heading, *column.cells) for word in text.split()]
    word = min(max(map(cell_len, words), default=1), _LONGEST_WHOLE_WORD)
    cell = max(map(cell_len, column.cells))
    return max(word, cell if column.numeric else min(cell, _NARROWEST_PROSE))


def _total(widths: list[int]) -> int:
    return sum(widths) + _GAP * (len(widths) - 1)


def _lines(columns: list[Column], widths: list[int]) -> Iterator[str]:
    """The table as text. With the widths settled, rich's own table would only add time."""

    def row(texts: Sequence[str]) -> Iterator[str]:
        for line in itertools.zip_longest(*map(_wrapped, texts, widths), fillvalue=""):
            padded = []
            for text, width, column in zip(line, widths, columns, strict=True):
                room = " " * (width - cell_len(text))
                padded.append(room + text if column.numeric else text + room)
            yield (" " * _GAP).join(padded).rstrip()

    yield from row([column.heading for column in columns])
    yield "-" * _total(widths)
    for texts in zip(*(column.cells for column in columns), strict=True):
        yield from row(texts)


def _wrapped(text: str, width: int) -> list[str]:
    if cell_len(text) <= width:
        return [text]
    lines = textwrap.wrap(text, width, break_on_hyphens=False)
    return [piece for line in lines for piece in chop_cells(line, width)]
