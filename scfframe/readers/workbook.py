"""The sheets of a workbook, .xlsx, .xls or .ods, as a spreadsheet shows them."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from scfframe.base import limits
from scfframe.base.spelling import plain
from scfframe.errors import LimitError, ScfframeError, did_you_mean
from scfframe.readers.account import Account, quoted
from scfframe.readers.archive import STRAY, Archive
from scfframe.readers.reading import Cell, Row

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Workbook:
    def __init__(self, content: bytes, account: Account) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._content, self._account = content, account
        with _understood(account):
            self._archive = Archive(content, account) if content.startswith(SIGNATURES[0]) else None
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.visible = {
            sheet.name: sheet.visible == SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }

    def wanted(self) -> list[str]:
        """The sheet that was asked for, or else each visible one."""
        wanted, names = self._account.options.sheet, list(self.visible)
        by_number = {str(number): name for number, name in enumerate(names, 1)}
        if name := (by_number | {plain(name): name for name in names}).get(plain(wanted or "")):
            return [name]
        if wanted is None or plain(wanted) == "all":
            return [name for name in names if self.visible[name]]
        hint = did_you_mean(wanted, names)
        raise self._account.ask(f"there is no sheet {quoted(wanted)}.", "sheet", names, hint)

    def rows(self, name: str) -> Iterator[Row]:
        """A merged cell holds for every row that it spans."""
        is_ods = self._archive and self._archive.is_ods
        with _understood(self._account):
            if self._archive:
                self._archive.check_sheet(name)
            sheet = self._book.get_sheet_by_name(name, load_merged_cells=not is_ods)
        if sheet.start is None:
            return
        size = sheet.height * (sheet.width + sheet.start[1])
        self._account.limit("cells in a sheet", size, limits.CELLS, STRAY)
        starting: dict[int, list[tuple[int, int]]] = {}
        merges = [] if is_ods else sheet.merged_cell_ranges
        for first, end in merges:
            starting.setdefault(first[0], []).append((first[1], end[0]))
        # The rows come from the top of the sheet, but without its empty columns on the left.
        margin: list[Cell] = [""] * sheet.start[1]
        shown = self._archive.spellings if self._archive else {}
        held: dict[int, tuple[int, Cell]] = {}
        lines: Iterator[list[Any]] = sheet.iter_rows(preserve_errors=True)
        for row, values in enumerate(lines):
            cells = margin + [
                each if type(each) is float else _cell(each, shown) for each in values
            ]
            if held and any(cell != "" for cell in cells):
                held = {column: each for column, each in held.items() if each[0] >= row}
                for column, (_, cell) in held.items():
                    cells[column] = cell
            for column, last in starting.get(row, ()):
                if column < len(cells):
                    held[column] = last, cells[column]
            yield row + 1, cells

    def first_formula(self, name: str, cells: list[tuple[int, int]]) -> tuple[int, int] | None:
        """The first of these blank cells, by row and place, that is a formula never calculated."""
        if not (cells and self._archive and self._archive.is_xlsx):
            return None
        from openpyxl import load_workbook

        def kinds(data_only: bool) -> dict[tuple[int, int], str]:
            sheet = load_workbook(io.BytesIO(self._content), True, data_only=data_only)[name]
            sheet.reset_dimensions()
            rows = enumerate(sheet.iter_rows(max_row=max(cells)[0]), 1)
            return {(row, i): cell.data_type for row, line in rows for i, cell in enumerate(line)}

        # A workbook that only this second library cannot read is none the worse.
        with suppress(Exception), warnings.catch_warnings(action="ignore"):
            written = kinds(data_only=False)
            formulas = [cell for cell in cells if written.get(cell) == "f"]
            # A formula that gives "" is saved as text, with nothing in it.
            saved = kinds(data_only=True) if formulas else {}
            return min((cell for cell in formulas if saved[cell] == "n"), default=None)
        return None


def _cell(value: Any, shown: dict[str, str]) -> Cell:
    if type(value) is int:
        return float(value)
    text = str(getattr(value, "value", value))  # An error has its text, such as #N/A, as a value.
    return shown.get(text, text)


@contextmanager
def _understood(account: Account) -> Iterator[None]:
    try:
        yield
    except (ScfframeError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A damaged file fails in any way, even by a Rust panic.
        if type(error).__name__ == "PasswordError":
            raise account.error(
                "the workbook has a password.", "Save a copy without one."
            ) from error
        if "Cell limit" in str(error):
            cause = "there are too many cells in a sheet."
            raise LimitError(cause, remedy=STRAY, place=account.name) from error
        cause, remedy = "it is damaged, or not a workbook.", "Save the sheet as .xlsx or CSV."
        raise account.error(cause, remedy) from error
