"""Excel workbooks, .xlsx and .xls."""

import copy
import io
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from scfframe.base import limits
from scfframe.errors import did_you_mean
from scfframe.readers.account import Account, quoted
from scfframe.readers.layout import CellTable, find_tables
from scfframe.readers.numbers import Row, plain
from scfframe.readers.options import option

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

_PIECE = 2**22
_ALWAYS_SAFE = 2**24
_LONG_TEXT = 200
_FILLED = rb"<(?:\w{1,20}:)?c(?=[\s>])(?=[^<>]*+(?<!/)>)"
_FILLED_CELL = re.compile(_FILLED + rb"""(?:[^<>]*?\sr\s*=\s*["']([A-Za-z]+)(\d{1,12}))?""")
_ROW_NUMBER = re.compile(rb"""<(?:\w{1,20}:)?row\b(?:[^<>]*?\sr\s*=\s*["'](\d{1,12}))?""")
_SHARED_TEXT = re.compile(rb"""t=["']s["'][^<>]{0,200}>\s*<(?:\w+:)?v>(\d{1,12})""")
_RESAVE = "Save the sheet as .xlsx or CSV."


def read_workbook(content: bytes, account: Account) -> list[CellTable]:
    """The tables on the sheet that was asked for, or on the only sheet that has any."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    if content.startswith(SIGNATURES[0]):
        _check_archive(content, account)
    with _understood(account):
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if account.options.sheet is not None:
        names = [_named_sheet(account.options.sheet, names, account)]
    found = {}
    for name in names:
        trial = Account(f"{account.name}, sheet {quoted(name)}", account.options)
        tables = find_tables(_rows(book, name, trial), trial)
        if any(table.rows for table in tables) or len(names) == 1:
            found[name] = tables, trial
    if len(found) > 1:
        raise account.error(
            f"several sheets hold data: {', '.join(map(quoted, found))}. "
            f"Choose one with {option('sheet', next(iter(found)))}."
        )
    if not found:
        return []
    ((tables, trial),) = found.values()
    account.name, account.warnings = trial.name, trial.warnings
    account.passed_over, account.refused = trial.passed_over, trial.refused
    return tables


def _named_sheet(wanted: str, names: list[str], account: Account) -> str:
    by_number = {str(number): name for number, name in enumerate(names, 1)}
    if name := (by_number | {plain(name): name for name in names}).get(plain(wanted)):
        return name
    raise account.error(f"there is no sheet {quoted(wanted)}. {did_you_mean(wanted, names)}")


def _rows(book: "CalamineWorkbook", name: str, account: Account) -> Iterator[Row]:
    with _understood(account):
        sheet = book.get_sheet_by_name(name)
    if sheet.start is None:
        return
    # The rows come from the top of the sheet, but without its empty columns on the left.
    margin = [""] * sheet.start[1]
    for row, cells in enumerate(sheet.iter_rows(), 1):
        yield row, margin + [c if type(c) is float else str(c) for c in cells]


@contextmanager
def _understood(account: Account) -> Iterator[None]:
    from python_calamine import CalamineError, PasswordError

    try:
        yield
    except PasswordError:
        raise account.error("the workbook has a password. Save a copy without one.") from None
    except BaseException as error:
        # A panic in the library's Rust code arrives as a class that cannot be imported.
        if not isinstance(error, CalamineError | OSError) and "Panic" not in type(error).__name__:
            raise
        raise account.error(f"it is damaged, or not a workbook ({error}). {_RESAVE}") from None


def _check_archive(content: bytes, account: Account) -> None:
    """Refuse a workbook that would take far more memory than its size suggests."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = archive.infolist()
            if not any(part.filename.lower().endswith("workbook.xml") for part in parts):
                raise account.error(f"it is a zip archive, but not an .xlsx workbook. {_RESAVE}")
            allowed = max(_ALWAYS_SAFE, limits.PACKING_RATIO * len(content))
            limits.enforce(
                f"{account.name}, bytes when unpacked",
                sum(part.file_size for part in parts),
                min(allowed, limits.UNPACKED_WORKBOOK_BYTES),
                "It may be a zip bomb. If it is a real workbook, save the sheet as CSV.",
            )
            long_texts = _long_texts(archive, account)
            for part in parts:
                _check_cells(_pieces(archive, part, account), long_texts, account)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError) as error:
        raise account.error(f"the workbook is damaged ({error}). {_RESAVE}") from None


def _pieces(archive: zipfile.ZipFile, part: zipfile.ZipInfo, account: Account) -> Iterator[bytes]:
    """The content of a part, cut between rows where it has any."""
    # Asking for a byte more than was declared makes a part that lies fail its checksum.
    probe = copy.copy(part)
    probe.file_size += 1
    rest = b""
    with archive.open(probe) as stream:
        while piece := stream.read(_PIECE):
            piece = rest + piece
            if b"<!ENTITY" in piece:
                raise account.error(
                    f"the workbook declares XML entities, which is unsafe. {_RESAVE}"
                )
            cut = piece.rfind(b"row>") + 1 or len(piece)
            yield piece[:cut]
            rest = piece[cut:]
    yield rest


def _long_texts(archive: zipfile.ZipFile, account: Account) -> dict[bytes, int]:
    """The lengths of the long texts that cells can refer to, by their number."""
    for part in archive.infolist():
        if part.filename.lower().endswith("sharedstrings.xml"):
            texts = re.finditer(
                rb"<(?:\w+:)?si[\s/>]|\Z", b"".join(_pieces(archive, part, account))
            )
            lengths = {}
            start = next(texts).start()
            for number, text in enumerate(texts):
                if text.start() - start > _LONG_TEXT:
                    lengths[b"%d" % number] = text.start() - start
                start = text.start()
            return lengths
    return {}


def _check_cells(pieces: Iterator[bytes], long_texts: dict[bytes, int], account: Account) -> None:
    """A sheet is loaded as a full rectangle, with a copy of its text in each cell."""
    height = width = text = 0
    for piece in pieces:
        if cells := _FILLED_CELL.findall(piece):
            letters, rows = map(set, zip(*cells, strict=True))
            height = max(height, *(int(row or 0) for row in rows))
            width = max(width, *map(_column_number, letters))
            if b"" in letters:
                # Cells without an address follow one another.
                numbers = _ROW_NUMBER.findall(piece)
                height = max([height, *(int(n or 0) for n in numbers)]) + numbers.count(b"")
                width = max(width, *(row.count(b"c>") for row in piece.split(b"row>")))
        if long_texts:
            uses = Counter(_SHARED_TEXT.findall(piece))
            text += sum(count * long_texts.get(number, 0) for number, count in uses.items())
        remedy = "Clear any stray cells far from the table, or save it as CSV."
        limits.enforce(f"{account.name}, cells in a sheet", height * width, limits.CELLS, remedy)
        limits.enforce(
            f"{account.name}, bytes of text", text, limits.UNPACKED_WORKBOOK_BYTES, remedy
        )


def _column_number(letters: bytes) -> int:
    digits = reversed(letters.upper()[:8])
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(digits))
