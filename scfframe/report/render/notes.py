"""The opening of a document: which notes a reader meets first, and which are folded away."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from scfframe.base.document import Document, Hint, Table, in_words
from scfframe.base.english import counted
from scfframe.base.notes import Note
from scfframe.report.render import cells

HEADINGS = {"alarm": "Serious warning", "caution": "Warning"}
MOST_CAUTIONS = 4
_MOST_ALARMS = 4
_MOST_ROWS = 200
_MARK = "†"


@attrs.frozen
class Summary:
    """The opening of a document, in reading order. The headline carries the footnote mark."""

    alarms: Sequence[Note]
    sentences: Sequence[str]
    cautions: Sequence[Note]
    folded: Sequence[Note]
    footnote: str
    """It counts what is folded. Empty if nothing is."""


def summary(document: Document, most_cautions: int = MOST_CAUTIONS) -> Summary:
    alarms, cautions = document.notes_of("alarm"), document.notes_of("caution")
    shown_alarms, shown_cautions = _varied(alarms, _MOST_ALARMS), _varied(cautions, most_cautions)
    warnings = [note for note in (*alarms, *cautions) if note not in shown_alarms + shown_cautions]
    routine, sentences = document.notes_of("routine"), document.sentences
    kinds = {"more warning": warnings, "routine note": routine}
    counts = [counted(len(notes), kind) for kind, notes in kinds.items() if notes]
    footnote = f"{_MARK} {' and '.join(counts)}" if counts else ""
    if footnote and sentences:
        sentences[0] += f" {_MARK}"
    return Summary(shown_alarms, sentences, shown_cautions, [*warnings, *routine], footnote)


def digest(document: Document) -> dict[str, Any]:
    """`title`; the sentences `alarms`, `conclusion`, `cautions` and `notes`; and `tables`.

    Every note is there, and nothing that is meant for a terminal.
    """
    return {
        "title": document.title,
        "alarms": [note.plain for note in document.notes_of("alarm")],
        "conclusion": [in_words(text) for text in document.sentences if not isinstance(text, Hint)],
        "cautions": [note.plain for note in document.notes_of("caution")],
        "notes": [note.plain for note in document.notes_of("routine")],
        "tables": [table_view(t, t.printed_columns, _MOST_ROWS) for t in document.printed_tables],
    }


def table_view(table: Table, columns: Mapping[str, Any], most: int) -> dict[str, Any]:
    """The first `most` rows of these of its columns."""
    shown = cells.readable(columns, most)
    return {
        "name": table.name,
        "caption": table.caption,
        "headings": [column.heading for column in shown],
        "numeric": [column.numeric for column in shown],
        "rows": [list(row) for row in zip(*(column.cells for column in shown), strict=True)],
        "count": cells.row_count(table.columns),
    }


def headed(text: str) -> str:
    """A warning says that it is one."""
    if not isinstance(text, Note):
        return text
    return f"{HEADINGS[text.severity]}: {text.words}" if text.severity in HEADINGS else text.words


def _varied(notes: Sequence[Note], most: int) -> list[Note]:
    """The first of each code, then the second of each, so that no one kind crowds out the rest."""
    seen: dict[str, int] = {}
    turn = {}
    for note in notes:
        turn[note] = seen[note.code] = seen.get(note.code, 0) + 1
    chosen = set(sorted(notes, key=turn.__getitem__)[:most])
    return [note for note in notes if note in chosen]
