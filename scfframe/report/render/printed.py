"""What is printed: the widths of columns, and on paper the numbers of things and the notes."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Self

import attrs
from rich.cells import cell_len

from scfframe.base.document import Document, Equation, Figure, Hint, Section, Table
from scfframe.base.prose import NO_BREAK, Cite, Math, Mention, Piece, Span, Text, glyphs, ranges
from scfframe.base.prose import figures as in_figures
from scfframe.report.render import cells
from scfframe.report.render.cells import PrintedColumn
from scfframe.report.render.notes import headed
from scfframe.report.render.text import safe_stem

BOX_HEADING = "Notes to the authors. Settle them, then delete this box."
GAP = 2
_LONGEST_WHOLE_HEADING = 8
_ROWS, _CROWDED = 300, 86
Numbered = Table | Figure | Equation


@attrs.frozen
class Room:
    """In characters. Text wraps to fit a table in `width`, and past `limit` the table is split."""

    width: int
    limit: int
    longest_word: int = 32
    narrowest_prose: int = 18

    def fitted(self, columns: Sequence[PrintedColumn]) -> Iterator[dict[int, int]]:
        """The widths by the columns' places, for each part. Each repeats the first column."""
        least: dict[int, int] = {}
        for place, own in enumerate(map(self._least_width, columns)):
            if len(least) > 1 and total_width([*least.values(), own]) > self.limit:
                yield self._shared(columns, least)
                least = {0: least[0]}
            least[place] = own
        if least:
            yield self._shared(columns, least)

    def _shared(self, columns: Sequence[PrintedColumn], least: Mapping[int, int]) -> dict[int, int]:
        """Takes room from the column with the most to spare until the part fits."""
        most = {i: max(map(cell_len, [columns[i].heading, *columns[i].cells, " "])) for i in least}
        widths = {i: min(most[i], max(self.width, least[i])) for i in least}
        # Headings of numbers wrap first: that costs one line, not one for each row.
        for numeric in (True, False):
            kind = [i for i in least if columns[i].numeric == numeric]
            while total_width(widths.values()) > self.width and (
                loose := [i for i in kind if widths[i] > least[i]]
            ):
                widths[max(loose, key=lambda i: widths[i] - least[i])] -= 1
        return widths

    def _least_width(self, column: PrintedColumn) -> int:
        words = [word for text in column.cells for word in text.split(" ")]
        if cell_len(column.heading) <= _LONGEST_WHOLE_HEADING:
            words.append(column.heading)
        else:
            words += column.heading.replace("-", "- ").split(" ")
        word = min(max(map(cell_len, words)), self.longest_word)
        cell = max(map(cell_len, column.cells), default=0)
        return max(word, cell if column.numeric else min(cell, self.narrowest_prose))


def total_width(widths: Collection[int]) -> int:
    return sum(widths) + GAP * (len(widths) - 1)


_PAGE = Room(width=80, limit=106, longest_word=70, narrowest_prose=12)
"""The width allows for a computer that puts a wider font in the place of Times."""


def word_for(block: Numbered) -> str:
    return "Eq." if isinstance(block, Equation) else type(block).__name__


def boxed(document: Document, routine: bool = True) -> list[str]:
    """All that stands apart from the text: the warnings, the remarks, then the routine notes."""
    warnings = [*document.notes_of("alarm"), *document.notes_of("caution")]
    further = document.notes_of("routine") if routine else []
    return list(map(headed, [*warnings, *document.remarks, *further]))


def running(document: Document) -> list[Section]:
    """The text, without what is in the box or is meant for a terminal."""
    opening = [each for each in document.sentences if not isinstance(each, Hint)]
    return [Section("", opening), *document.without()]


class Numbering:
    """Tables, figures and equations are counted apart, and sources as they are first cited."""

    def __init__(self, document: Document) -> None:
        self.numbers: dict[Numbered, int] = {}
        counts: Counter[type] = Counter()
        texts = list(document.sentences)
        for block in document.blocks:
            if isinstance(block, str):
                texts.append(block)
            elif block not in self.numbers:
                counts[type(block)] += 1
                self.numbers[block] = counts[type(block)]
                texts += _texts(block)
        self.named = {block.name: block for block in self.numbers}
        pieces = (piece for each in texts if isinstance(each, Text) for piece in each.pieces)
        cited = [source for piece in pieces if isinstance(piece, Cite) for source in piece.sources]
        sources = dict.fromkeys([*cited, *document.citations])
        self.references = {source: number for number, source in enumerate(sources, start=1)}
        self.bibliography = [f"[{number}] {source}" for source, number in self.references.items()]

    def stem(self, figure: Figure) -> str:
        return f"figure-{self.numbers[figure]}-{safe_stem(figure.name)}"

    def plain(self, words: str) -> str:
        return "".join(map(self._plain, words.pieces)) if isinstance(words, Text) else words

    def _plain(self, piece: Piece) -> str:
        if isinstance(piece, Cite):
            return f"{NO_BREAK}[{ranges(map(self.references.__getitem__, piece.sources))}]"
        if isinstance(piece, Mention):
            block = self.named[piece.name]
            return f"{word_for(block)} {self.numbers[block]}"
        if isinstance(piece, Span) and piece.style == "superscript":
            return f" ({piece.plain.strip()})"
        return piece.plain


@attrs.frozen
class Part:
    """Those columns of a table that stand side by side, with their shares of the page's width."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[bool]
    shares: Sequence[float]
    lines: int
    """Roughly, its height."""
    is_crowded: bool


@attrs.frozen
class PrintedTable:
    caption: str
    parts: Sequence[Part]
    footnotes: Sequence[str]

    @classmethod
    def of(cls, table: Table, most: int = _ROWS, rest: str = "tables.xlsx has more") -> Self:
        """Its first `most` rows. `rest` says where the others are."""
        columns = [
            each._replace(cells=list(map(in_figures, each.cells))) if each.numeric else each
            for each in cells.readable(table.columns, most)
        ]
        outlines, parts = [column.spelt(_outline) for column in columns], []
        for widths in _PAGE.fitted(outlines):
            headings, texts, numeric = zip(*(columns[i] for i in widths), strict=True)
            whole = sum(widths.values()) + GAP * len(widths)
            shares = [(width + GAP) / whole for width in widths.values()]
            heights = ([math.ceil(len(c) / widths[i]) for c in outlines[i].cells] for i in widths)
            rows, lines = list(zip(*texts, strict=True)), sum(map(max, zip(*heights, strict=True)))
            parts.append(Part(headings, rows, numeric, shares, lines, whole > _CROWDED))
        count = cells.row_count(table.columns)
        cut = [f"The first {most:,} of {count:,} rows; {rest}."] if count > most else []
        return cls(table.caption, parts, [*cut, *table.footnotes])


def _texts(block: Numbered) -> list[str]:
    if not isinstance(block, Table):
        return [block.caption] if isinstance(block, Figure) else []
    lists = [column for column in block.columns.values() if isinstance(column, list)]
    return [block.caption, *(c for row in zip(*lists, strict=True) for c in row), *block.footnotes]


def _outline(words: str) -> str:
    """Characters that take about the room of `words`. A line of a formula does not wrap."""
    return "".join(
        " ".join("x" * glyphs(line) for line in piece.lines)
        if isinstance(piece, Math)
        else piece.plain.replace("-", "- ") or "_[00]"
        for piece in Text(words).pieces
    )
