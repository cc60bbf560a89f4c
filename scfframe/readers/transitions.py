"""Tells dew points from bubble points where one column holds the composition of both."""

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from scfframe.base.arrays import Texts
from scfframe.readers.account import Account, quoted
from scfframe.readers.header import cell_text
from scfframe.readers.layout import CellTable
from scfframe.readers.names import repeated
from scfframe.readers.numbers import NOT_MEASURED, Cell, Numbers, plain

BUBBLE, DEW, OTHER = "bubble", "dew", "other"

_WORDS = {
    BUBBLE: re.compile(r"\b(bub\w*|b\.?p|pb|burbuja|bulle|bolha|siede\w*)\b"),
    DEW: re.compile(r"\b(dew\w*|d\.?p|pd|roc[ií]o|ros[ée]e|orvalho|tau(punkt)?)\b"),
    OTHER: re.compile(r"\b(v?lle?|llve?|l1 ?l2 ?v?|sle?|slve?|cloud\w*|liquid.liquid)\b"),
}
_LETTERS = {"b": BUBBLE, "d": DEW}
_TRUE = ("1", "true", "yes", "y", "x", "✓")
_FALSE = ("0", "false", "no", "n")
_FOOTNOTE = re.compile(r"\(?(\*+|[a-h])[):.= ]* ?(?<![a-z])(.*)")


def transitions(
    table: CellTable, numbers: Iterable[Numbers], account: Account
) -> tuple[Texts, list[int]]:
    """What each row is said to be, or "", and the columns that say so."""
    marks: dict[str, list[int]] = {}
    for column in numbers:
        for mark, places in column.suffixes.items():
            marks.setdefault(mark, []).extend(places)
    said = repeated("", len(table.rows))
    for place, line in table.lines:
        if (kind := _named(line)) and not _footnote(line, marks):
            said[place:] = kind
    for place in table.cells:
        if kind := _named(table.headings[place].text):
            said[said == ""] = kind
    for line in table.notes:
        if (mark := _footnote(line, marks)) and (kind := _named(line)):
            said[list(marks[mark])] = kind
    columns = []
    for place, cells in table.remarks.items():
        meanings = _meanings(table.headings[place].text, cells)
        if any(meanings.values()):
            columns.append(place)
            own = np.array([meanings[cell] for cell in cells], dtype=object)
            said = np.where(own != "", own, said)
    mention = next((line for line in table.notes if _WORDS[DEW].search(_plain(line))), None)
    if mention and not (said == DEW).any():
        account.warn(
            f"{quoted(mention)} mentions dew points, but no row is marked as one. Add a column "
            "that says 'dew' or 'bubble', or they are all fitted as bubble points.",
            "dew-unmarked",
        )
    return said, columns


def _plain(text: str) -> str:
    return plain(text[:300].replace("_", " "))


def _named(text: str) -> str:
    """The one transition that a text names."""
    kinds = [kind for kind, words in _WORDS.items() if words.search(_plain(text))]
    if OTHER in kinds:
        return OTHER if len(kinds) == 1 or len(text) < 20 else ""
    return kinds[0] if len(kinds) == 1 else ""


def _footnote(line: str, marks: Mapping[str, Sequence[int]]) -> str:
    match = _FOOTNOTE.fullmatch(_plain(line))
    return match[1] if match and match[1] in marks else ""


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
        return {
            cell: meanings[cell] or (OTHER if written[cell] in words else "") for cell in written
        }
    return meanings
