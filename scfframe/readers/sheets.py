"""The cells of a workbook's sheets as Excel shows them: merged cells, errors and all."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Protocol

from scfframe.base import limits
from scfframe.errors import ScfframeError
from scfframe.readers.account import Account
from scfframe.readers.archive import RESAVE, check_archive, column_number, pieces
from scfframe.readers.numbers import UNSAVED, Cell, Row

_Span = tuple[int, int, int]
"""A merged cell's first row, last row and column, from 0."""

_SUSPECT = re.compile(rb"""<(?:\w{1,20}:)?f[\s>/]|t=["']e["']""")
_CELL = re.compile(rb"<(?:\w{1,20}:)?c\s([^<>]*+)(?<!/)>(.*?)</(?:\w{1,20}:)?c>", re.DOTALL)
_ADDRESS = re.compile(rb"""\br\s*=\s*["']([A-Za-z]{1,3})(\d{1,12})""")
_VALUE = re.compile(rb"<(?:\w{1,20}:)?v(?:\s[^<>]*)?(?<!/)>([^<]+)")


class Book(Protocol):
    visible: Mapping[str, bool]
    """Whether each sheet, by name, is shown."""

    def rows(self, name: str, account: Account) -> Iterator[Row]: ...


class Xlsx:
    def __init__(self, content: bytes, account: Account) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        check_archive(content, account)
        self._content = content
        with _understood(account):
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.visible: Mapping[str, bool] = {
            sheet.name: sheet.visible == SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }

    def rows(self, name: str, account: Account) -> Iterator[Row]:
        with _understood(account):
            sheet = self._book.get_sheet_by_name(name)
            faults = self._faults(name, account)
        if sheet.start is None:
            return iter(())
        # The rows come from the top of the sheet, but without its empty columns on the left.
        margin: list[Cell] = [""] * sheet.start[1]
        shown = (margin + [c if type(c) is float else str(c) for c in r] for r in sheet.iter_rows())
        spans = [(top, last, left) for (top, left), (last, _) in sheet.merged_cell_ranges or ()]
        return _merged(_with_faults(shown, faults), spans)

    def _faults(self, name: str, account: Account) -> dict[int, dict[int, str]]:
        """Errors and formulas without a value, by row and column: the library gives blanks."""
        faults: dict[int, dict[int, str]] = {}
        with zipfile.ZipFile(io.BytesIO(self._content)) as archive:
            for piece in pieces(archive, archive.getinfo(_part_of(name, archive)), account):
                for attributes, inside in _CELL.findall(piece) if _SUSPECT.search(piece) else ():
                    fault = _fault(attributes, inside)
                    if fault and (address := _ADDRESS.search(attributes)):
                        row, column = int(address[2]) - 1, column_number(address[1]) - 1
                        faults.setdefault(row, {})[column] = fault
        return faults


class Xls:
    def __init__(self, content: bytes, account: Account) -> None:
        import xlrd

        if "EncryptedPackage".encode("utf-16-le") in content:
            raise account.error("the workbook has a password. Save a copy without one.")
        with _understood(account):
            self._book = xlrd.open_workbook(
                file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
            )
        self.visible: Mapping[str, bool] = {s.name: not s.visibility for s in self._book.sheets()}

    def rows(self, name: str, account: Account) -> Iterator[Row]:
        sheet = self._book.sheet_by_name(name)
        shown = (list(map(_xls_cell, sheet.row(row))) for row in range(sheet.nrows))
        return _merged(shown, [(top, end - 1, left) for top, end, left, _ in sheet.merged_cells])


def _xls_cell(cell: Any) -> Cell:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_DATE:
        return "a date"
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    return float(cell.value) if cell.ctype == xlrd.XL_CELL_NUMBER else str(cell.value)


def _fault(attributes: bytes, inside: bytes) -> str:
    value = _VALUE.search(inside)
    if re.search(rb"""\bt=["']e["']""", attributes):
        return value[1].decode(errors="replace") if value else "#N/A"
    # A formula that gives "" is saved as text, with nothing in it.
    is_text = re.search(rb"""\bt=["'](?:str|inlineStr)["']""", attributes)
    return UNSAVED if _SUSPECT.search(inside) and not value and not is_text else ""


def _part_of(sheet: str, archive: zipfile.ZipFile) -> str:
    from defusedxml.ElementTree import fromstring

    parts = {name.lower(): name for name in archive.namelist()}
    book = next(name for name in parts if name.endswith("workbook.xml"))
    folder = posixpath.dirname(book)
    listed = next(e for e in fromstring(archive.read(parts[book])).iter() if _is_sheet(e, sheet))
    key = next(value for name, value in listed.items() if name.endswith("}id"))
    links = fromstring(archive.read(parts[posixpath.join(folder, "_rels/workbook.xml.rels")]))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == key)
    return parts[posixpath.normpath(posixpath.join(folder, target)).lstrip("/").lower()]


def _is_sheet(element: Any, name: str) -> bool:
    return bool(element.tag.rpartition("}")[2] == "sheet" and element.get("name") == name)


def _with_faults(
    rows: Iterator[list[Cell]], faults: Mapping[int, Mapping[int, str]]
) -> Iterator[list[Cell]]:
    for row, cells in enumerate(rows):
        for column, fault in faults.get(row, {}).items():
            if column < limits.COLUMNS:
                cells.extend([""] * (column + 1 - len(cells)))
                cells[column] = fault
        yield cells


def _merged(rows: Iterator[list[Cell]], spans: Sequence[_Span]) -> Iterator[Row]:
    """A merged cell holds for every row that it spans."""
    starting: dict[int, list[_Span]] = {}
    for span in spans:
        starting.setdefault(span[0], []).append(span)
    held: dict[int, tuple[int, Cell]] = {}
    for row, cells in enumerate(rows):
        if held:
            held = {column: each for column, each in held.items() if each[0] >= row}
            # A merged cell alone does not make a row of an empty one.
            for column, (_, cell) in held.items() if any(c != "" for c in cells) else ():
                cells.extend([""] * (column + 1 - len(cells)))
                cells[column] = cell
        for _, last, column in starting.get(row, ()):
            if column < len(cells):
                held[column] = last, cells[column]
        yield row + 1, cells


@contextmanager
def _understood(account: Account) -> Iterator[None]:
    try:
        yield
    except (ScfframeError, KeyboardInterrupt, SystemExit):
        raise
    # Both libraries fail in any way on a damaged file, one even by a Rust panic.
    except BaseException as error:
        if "encrypted" in str(error) or type(error).__name__ == "PasswordError":
            raise account.error("the workbook has a password. Save a copy without one.") from error
        raise account.error(f"it is damaged, or not a workbook. {RESAVE}") from error
