"""The record that is kept while a source is read."""

import re
from collections.abc import Iterable
from typing import TypeVar

import attrs
import numpy as np

from scfframe.base import limits
from scfframe.base.arrays import Flags, Integers
from scfframe.base.notes import Note, Severity
from scfframe.base.spelling import plain
from scfframe.errors import AmbiguousDataError, InputError
from scfframe.readers.options import DataOptions, option
from scfframe.readers.reading import Column, Grid, LeftOut, letter
from scfframe.readers.roles import OPTIONS, Role
from scfframe.values.measurements import Measurements, distinct

Data = TypeVar("Data", bound=Measurements)

IGNORE = "ignore"

_ROWS_SHOWN = 5


@attrs.define(eq=False)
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
    melting: bool = False
    """Whether temperatures beside pressures, and nothing else, are melting points."""
    solute: str | None = None
    """The one that the caller expects, which a file may call by a name of its own."""
    understood: dict[str, str] = attrs.field(factory=dict)
    """A heading for each role, from the line that came nearest to heading a table."""
    sheet: str = ""
    one_of_several: bool = False
    grids: dict[str, Grid] = attrs.field(factory=dict)
    labelled: set[str] = attrs.field(factory=set)
    """The names that a label gave, rather than a column."""
    corrected: set[str] = attrs.field(factory=set)
    """The entries of `read_as` that found their place."""

    def note_headings(self, headings: Iterable[tuple[str, str]]) -> None:
        found = {str(role): text for text, role in headings if role != "ignored"}
        if len(found) > len(self.understood):
            self.understood.clear()
            self.understood.update(found)

    def of_sheet(self, sheet: str) -> "Account":
        """The same record, whose messages name this sheet."""
        return attrs.evolve(self, name=f"{self.name}, sheet {quoted(sheet)}", sheet=sheet)

    def given(self, role: Role, what: str) -> str | None:
        """The "column" or the "unit" that an option gives for this role."""
        return getattr(self.options, f"{OPTIONS[role]}_{what}") if role in OPTIONS else None

    def said_of(self, *names: str) -> list[str]:
        """The parts of what `read_as` says of the place with these names."""
        parts: list[str] = []
        for entry in self.options.read_as or ():
            # A sheet's name may hold the sign too.
            for sign in re.finditer("=", entry):
                place = plain(entry[: sign.start()]).removeprefix(f"{plain(self.sheet)}!")
                if place in map(plain, names):
                    self.corrected.add(entry)
                    parts += filter(None, map(str.strip, entry[sign.end() :].split(";")))
        return parts

    def correction(self, place: str | int, meaning: str = IGNORE) -> str:
        """An entry of `read_as`, for a column from 0, or for a place such as "row 3"."""
        name = letter(place) if isinstance(place, int) else place
        sheet = f"{self.sheet}!" if self.one_of_several and "sheet " not in name else ""
        return f"{sheet}{name}={meaning}"

    def error(self, cause: str, remedy: str = "", typed: str = "", row: int = 0) -> InputError:
        place = f"{self.name}, row {row}" if row else self.name
        return InputError(cause, remedy=remedy, typed=typed, place=place)

    def ask(
        self,
        cause: str,
        field: str,
        choices: Iterable[str] = (),
        remedy: str = "",
        *examples: str,
        also: str = "",
    ) -> InputError:
        """A question that the option `field` answers, as the `examples` do. `also` is typed too."""
        typed = f"For example: {option(field, *examples)}. {also}".strip() if examples else also
        return AmbiguousDataError(
            cause, field=field, choices=choices, remedy=remedy, typed=typed, place=self.name
        )

    def offer(self, cause: str, remedy: str, *corrections: str) -> InputError:
        """A question that any one of these entries of `read_as` answers."""
        return self.ask(cause, "read_as", corrections, remedy, *corrections)

    def limit(self, what: str, size: int, limit: int, remedy: str = "Split the file.") -> None:
        limits.enforce(f"{self.name}, {what}", size, limit, remedy)

    def warn(self, text: str, code: str, severity: Severity = "caution", typed: str = "") -> None:
        self.warnings.append(Note(text, code, "", severity, typed=typed))

    def rows(self, rows: Integers | list[int]) -> str:
        return row_list(rows) + f" of sheet {quoted(self.sheet)}" * self.one_of_several

    def refuse(self, rows: Iterable[int], reason: str, column: int = 0) -> None:
        self.refused.extend(LeftOut(int(row), reason, self.sheet, column) for row in rows)

    def pass_over(self, rows: Iterable[int], reason: str) -> None:
        self.passed_over.extend(LeftOut(int(row), reason, self.sheet) for row in rows)

    def leave_out(self, data: Data, rows: Flags, why: str | list[str], quiet: bool = False) -> Data:
        """Record some points, with one reason or one for each, and return the others."""
        if not rows.any():
            return data
        row, sheet, column = (each[rows].tolist() for each in (data.row, data.sheet, data.column))
        reasons = [why] * len(row) if isinstance(why, str) else why
        record = self.passed_over if quiet else self.refused
        record.extend(map(LeftOut, row, reasons, sheet, column))
        return data.take(~rows)


def quoted(text: object, length: int = 60) -> str:
    """A user's text for a message: short, and on one line."""
    shown = "".join(c if c.isprintable() else " " for c in str(text)[: length + 1]).strip()
    return f"'{shown[:length]}...'" if len(shown) > length else f"'{shown}'"


def rows_of(data: Measurements, rows: Flags | Integers) -> str:
    """Where some points stand: their rows, and their sheets if there are several."""
    if len(distinct(data.sheet)) < 2:
        return row_list(data.row[rows])
    numbers, sheets = data.row[rows], data.sheet[rows]
    listed = [f"{row_list(numbers[sheets == s])} of sheet {quoted(s)}" for s in distinct(sheets)]
    return " and ".join(listed[:3]) + " and others" * (len(listed) > 3)


def row_list(rows: Integers | list[int]) -> str:
    """Such as "row 3" or "rows 3, 4, 7, 8, 9 and 12 more"."""
    ordered = np.unique(rows)
    if len(ordered) > 2 and ordered[-1] - ordered[0] == len(ordered) - 1:
        return f"rows {ordered[0]} to {ordered[-1]}"
    shown = ", ".join(map(str, ordered[:_ROWS_SHOWN]))
    more = f" and {len(ordered) - _ROWS_SHOWN:,} more" if len(ordered) > _ROWS_SHOWN else ""
    return f"rows {shown}{more}" if len(ordered) > 1 else f"row {shown}"
