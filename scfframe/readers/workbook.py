"""The sheets of a workbook, .xlsx, .xls or .ods, as a spreadsheet shows them."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any
from xml.etree.ElementTree import ParseError, iterparse

from scfframe.base import limits
from scfframe.base.spelling import plain
from scfframe.errors import LimitError, ScfframeError, did_you_mean
from scfframe.readers.account import Account, quoted
from scfframe.readers.reading import Cell, Row

if TYPE_CHECKING:
    from openpyxl.reader.excel import ExcelReader

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

_ALWAYS_SAFE = 2**24
_QUICKLY_COUNTED, _WORTH_COUNTING = 2**17, 2**20
"""The bytes unpacked past which a sheet's declared size is believed, or one with none is loaded."""
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_STRAY = "Clear any stray cells far from the table, or save it as CSV."


class Workbook:
    """calamine loads a sheet as a full rectangle, with a copy of its text in each cell.

    So a sheet is measured first: by openpyxl, which also sees formulas and raised digits.
    """

    def __init__(self, content: bytes, account: Account) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._content, self._account = content, account
        with _understood(account):
            parts = _zipped_parts(content, account)
            self._is_ods, self._unpacked = "content.xml" in parts, sum(parts.values())
            if self._is_ods:  # All its sheets are loaded as it is opened.
                self._limit(*_ods_size(content))
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self._xlsx = _opened(content, data_only=True) if "xl/workbook.xml" in parts else None
        texts = self._xlsx.shared_strings if self._xlsx else []
        self._shown = _raised_numbers(texts)
        self._longest_text = max(map(len, map(str, texts)), default=0)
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
        self._limit(*self._xlsx_size(name))
        with _understood(self._account):
            sheet = self._book.get_sheet_by_name(name, load_merged_cells=not self._is_ods)
        if sheet.start is None:
            return
        self._limit(sheet.height * (sheet.width + sheet.start[1]), 0)
        starting: dict[int, list[tuple[int, int]]] = {}
        for first, end in () if self._is_ods else sheet.merged_cell_ranges:
            starting.setdefault(first[0], []).append((first[1], end[0]))
        # The rows come from the top of the sheet, but without its empty columns on the left.
        margin: list[Cell] = [""] * sheet.start[1]
        held: dict[int, tuple[int, Cell]] = {}
        lines: Iterator[list[Any]] = sheet.iter_rows(preserve_errors=True)
        for row, values in enumerate(lines):
            cells = margin + [each if type(each) is float else self._cell(each) for each in values]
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

        def kinds(reader: "ExcelReader") -> dict[tuple[int, int], str]:
            sheet = reader.wb[name]
            sheet.reset_dimensions()
            rows = enumerate(sheet.iter_rows(max_row=max(cells)[0]), 1)
            return {(row, i): cell.data_type for row, line in rows for i, cell in enumerate(line)}

        if cells and self._xlsx and (unsaved := _opened(self._content, data_only=False)):
            with _if_possible():
                written = kinds(unsaved)
                formulas = [cell for cell in cells if written.get(cell) == "f"]
                # A formula that gives "" is saved as text, with nothing in it.
                saved = kinds(self._xlsx) if formulas else {}
                return min((cell for cell in formulas if saved[cell] == "n"), default=None)
        return None

    def _cell(self, value: Any) -> Cell:
        if type(value) is int:
            return float(value)
        text = str(getattr(value, "value", value))  # An error has its text, such as #N/A, there.
        return self._shown.get(text, text)

    def _limit(self, cells: int, characters: int) -> None:
        self._account.limit("cells in a sheet", cells, limits.CELLS, _STRAY)
        self._account.limit("bytes of text", characters, limits.UNPACKED_WORKBOOK_BYTES, _STRAY)

    def _xlsx_size(self, name: str) -> tuple[int, int]:
        """The cells of a sheet and their characters, unless it is long and declares few enough.

        What it declares takes in blank cells that have a format, so that alone refuses nothing.
        """
        height = width = characters = 0
        if self._xlsx is None:
            return 0, 0
        with _if_possible():
            sheet = self._xlsx.wb[name]
            declared = (sheet.max_row or 0) * (sheet.max_column or 0)
            most_text = declared * self._longest_text
            fits = declared <= limits.CELLS and most_text <= limits.UNPACKED_WORKBOOK_BYTES
            if fits and self._unpacked > (_QUICKLY_COUNTED if declared else _WORTH_COUNTING):
                return 0, 0
            sheet.reset_dimensions()
            for row, values in enumerate(sheet.iter_rows(values_only=True), 1):
                for column, value in enumerate(values, 1):
                    if value is not None:
                        height, width = row, max(width, column)
                        characters += len(str(value))
        return height * width, characters


def _zipped_parts(content: bytes, account: Account) -> dict[str, int]:
    """The size of each. No library unpacks more of a part than it declares."""
    if not content.startswith(SIGNATURES[0]):
        return {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
    allowed = max(_ALWAYS_SAFE, limits.PACKING_RATIO * len(content))
    allowed = min(allowed, limits.UNPACKED_WORKBOOK_BYTES)
    remedy = "It may be a zip bomb. If it is a real workbook, save the sheet as CSV."
    account.limit("bytes when unpacked", sum(part.file_size for part in parts), allowed, remedy)
    return {part.filename: part.file_size for part in parts}


def _opened(content: bytes, data_only: bool) -> "ExcelReader | None":
    from openpyxl.reader.excel import ExcelReader

    with _if_possible():
        stream = io.BytesIO(content)
        reader = ExcelReader(stream, read_only=True, data_only=data_only, rich_text=True)
        reader.read()
        return reader
    return None


def _raised_numbers(texts: list[Any]) -> dict[str, str]:
    """Each text that is a number but for its superscripts, as it is shown: 12¹ for 121."""
    shown: dict[str, str] = {}
    for runs in texts:
        if not isinstance(runs, str) and str(runs).replace(".", "").isdigit():
            shown[str(runs)] = "".join(map(_as_shown, runs))
    # The same digits with none raised cannot be told from them.
    return {text: shown[text] for text in shown.keys() - {t for t in texts if isinstance(t, str)}}


def _as_shown(run: Any) -> str:
    is_raised = not isinstance(run, str) and run.font.vertAlign == "superscript"
    return str(run).translate(_RAISED) if is_raised else str(run)


def _ods_size(content: bytes) -> tuple[int, int]:
    """No library tells how often an .ods file repeats its rows and cells before it loads them."""
    cells = row = width = characters = 0
    with zipfile.ZipFile(io.BytesIO(content)) as archive, suppress(ParseError):
        for _, element in iterparse(archive.open("content.xml")):
            if element.tag == f"{_ODS}table":
                row = width = 0
            elif element.tag == f"{_ODS}table-row":
                rows, column = int(element.get(f"{_ODS}number-rows-repeated", 1)), 0
                row += rows
                for cell in element:
                    column += (columns := int(cell.get(f"{_ODS}number-columns-repeated", 1)))
                    if len(cell):
                        width = max(width, column)
                        cells = max(cells, row * width)
                        characters += rows * columns * sum(map(len, cell.itertext()))
                element.clear()
    return cells, characters


@contextmanager
def _if_possible() -> Iterator[None]:
    """A workbook that only the second library cannot read is none the worse."""
    with suppress(Exception), warnings.catch_warnings(action="ignore"):
        yield


@contextmanager
def _understood(account: Account) -> Iterator[None]:
    try:
        yield
    except (ScfframeError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A damaged file fails in any way, even by a Rust panic.
        if type(error).__name__ == "PasswordError":
            cause = "the workbook has a password."
            raise account.error(cause, "Save a copy without one.") from error
        if "Cell limit" in str(error):
            cause = "there are too many cells in a sheet."
            raise LimitError(cause, remedy=_STRAY, place=account.name) from error
        cause, remedy = "it is damaged, or not a workbook.", "Save the sheet as .xlsx or CSV."
        raise account.error(cause, remedy) from error
