"""Tells dew points from bubble points where one column holds the composition of both."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from scfframe.base.arrays import Texts
from scfframe.base.spelling import plain
from scfframe.readers.account import quoted
from scfframe.readers.names import repeated
from scfframe.readers.numbers import NOT_MEASURED, Numbers
from scfframe.readers.reading import Cell, cell_text
from scfframe.readers.roles import Role
from scfframe.readers.table import CellTable

BUBBLE, DEW, OTHER = "bubble", "dew", "other"

_WORDS = {
    BUBBLE: re.compile(r"\b(bub\w*|b\.?p|pb|burbuja|bulle|bolha|siede\w*)\b"),
    DEW: re.compile(r"\b(dew\w*|d\.?p|pd|roc[ií]o|ros[ée]e|orvalho|tau(punkt)?)\b"),
    OTHER: re.compile(r"\b(v?lle?|llve?|l1 ?l2 ?v?|sle?|slve?|cloud\w*|liquid.liquid)\b"),
}
_LETTERS = {"b": BUBBLE, "d": DEW}
_TRUE = ("1", "true", "yes", "y", "x", "✓")
_FALSE = ("0", "false", "no", "n")


def transitions(table: CellTable, numbers: Iterable[Numbers]) -> Texts:
    """What each row is said to be, if anything."""
    marks: dict[str, list[int]] = {}
    for column in numbers:
        for mark, places in column.suffixes.items():
            marks.setdefault(mark.lstrip("^"), []).extend(places)
    said = repeated("", len(table.rows))
    for place, line in table.labels:
        if (kind := _named(line.text)) and line.mark not in marks:
            said[place:] = kind
            line.agreed.add(None)
    remarks = [i for i in table.cells if table.headings[i].role is Role.IGNORED]
    for place in table.cells.keys() - remarks:
        if kind := _named(table.headings[place].text):
            said[said == ""] = kind
    for line in table.lines:
        if line.mark in marks and (kind := _named(line.text)):
            said[marks[line.mark]] = kind
            line.agreed.add(None)
    for place in remarks:
        cells = table.cells[place]
        meanings = _meanings(table.headings[place].text, cells)
        if any(meanings.values()):
            table.describe(place, "bubble or dew point", ("name", "kind"))
            own = np.array([meanings[cell] for cell in cells], dtype=object)
            said = np.where(own != "", own, said)
    mentions = [line.text for line in table.lines if _WORDS[DEW].search(_plain(line.text))]
    if mentions and not (said == DEW).any():
        table.account.warn(
            f"{quoted(mentions[0])} mentions dew points, but no row is marked as one. Add a column "
            "that says 'dew' or 'bubble', or they are all fitted as bubble points.",
            "dew-unmarked",
        )
    return said


def _plain(text: str) -> str:
    return plain(text[:300].replace("_", " "))


def _named(text: str) -> str:
    """The one transition that a text names."""
    kinds = [kind for kind, words in _WORDS.items() if words.search(_plain(text))]
    if OTHER in kinds:
        return OTHER if len(kinds) == 1 or len(text) < 20 else ""
    return kinds[0] if len(kinds) == 1 else ""


def _meanings(heading: str, cells: Sequence[Cell]) -> dict[Cell, str]:
    written = {cell: _plain(cell_text(cell)) for cell in set(cells)}
    words = set(written.values()) - NOT_MEASURED
    flagged = _named(heading)
    if flagged in (BUBBLE, DEW) and words <= {*_TRUE, *_FALSE}:
        opposite = DEW if flagged == BUBBLE else BUBBLE
        return {cell: flagged if word in _TRUE else opposite for cell, word in written.items()}
    if words <= {*_LETTERS, "c", "cp"}:
        return {cell: _LETTERS.get(word, "") for cell, word in written.items()}
    meanings = {cell: _named(word) for cell, word in written.items()}
    if BUBBLE in meanings.values() and DEW not in meanings.values():
        # Beside "bubble", a word that is not understood is no bubble point.
        meanings |= {c: OTHER for c, word in written.items() if word in words and not meanings[c]}
    return meanings
