"""The record that is kept while a source is read."""

from collections.abc import Iterable

import attrs
import numpy as np

from scfframe.base.arrays import Integers
from scfframe.base.notes import Note, Severity
from scfframe.errors import AmbiguousDataError, InputError
from scfframe.readers.options import DataOptions
from scfframe.readers.reading import Column, LeftOut

_ROWS_SHOWN = 5


@attrs.define
class Account:
    """What was understood, passed over and refused so far."""

    name: str
    options: DataOptions
    columns: list[Column] = attrs.field(factory=list)
    passed_over: list[LeftOut] = attrs.field(factory=list)
    """Rows that nobody would miss: titles, footnotes and the solutes that were not asked for."""
    refused: list[LeftOut] = attrs.field(factory=list)
    """Measurements that cannot be used, of which the user is warned."""
    warnings: list[Note] = attrs.field(factory=list)
    liquid: str | None = None
    """Set where solids in liquids are expected: the solvent of those that name none, or ""."""
    understood: dict[str, str] = attrs.field(factory=dict)
    """A heading for each role, from the line that came nearest to heading a table."""

    def note_headings(self, headings: Iterable[tuple[str, str]]) -> None:
        found = {str(role): text for text, role in headings if role != "ignored"}
        if len(found) > len(self.understood):
            self.understood = found

    def trial(self, name: str | None = None) -> "Account":
        """An empty record, for a reading that may be dropped."""
        return Account(name or self.name, self.options, liquid=self.liquid)

    def error(self, message: str, row: int | None = None) -> InputError:
        place = self.name if row is None else f"{self.name}, row {row}"
        return InputError(f"{place}: {message}")

    def ambiguity(self, message: str, field: str, choices: Iterable[str] = ()) -> InputError:
        return AmbiguousDataError(f"{self.name}: {message}", field=field, choices=choices)

    def warn(self, message: str, code: str, severity: Severity = "caution") -> None:
        self.warnings.append(Note(message, code, "", severity))

    def refuse(self, rows: Iterable[int], reason: str) -> None:
        self.refused.extend(LeftOut(int(row), reason) for row in rows)


def quoted(text: object, length: int = 60) -> str:
    """A user's text for a message: short, and on one line."""
    shown = "".join(c if c.isprintable() else " " for c in str(text)[: length + 1]).strip()
    return f"'{shown[:length]}...'" if len(shown) > length else f"'{shown}'"


def row_list(rows: Integers | list[int]) -> str:
    """Such as "row 3" or "rows 3, 4, 7, 8, 9 and 12 more"."""
    ordered = np.unique(rows)
    if len(ordered) > 2 and ordered[-1] - ordered[0] == len(ordered) - 1:
        return f"rows {ordered[0]} to {ordered[-1]}"
    shown = ", ".join(map(str, ordered[:_ROWS_SHOWN]))
    more = f" and {len(ordered) - _ROWS_SHOWN:,} more" if len(ordered) > _ROWS_SHOWN else ""
    return f"rows {shown}{more}" if len(ordered) > 1 else f"row {shown}"
