"""Checks that an .xlsx archive is safe to unpack."""

import copy
import io
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator

from scfframe.base import limits
from scfframe.errors import InputError
from scfframe.readers.account import Account

_PIECE = 2**22
_ALWAYS_SAFE = 2**24
_LONG_TEXT = 200
_FILLED = rb"<(?:\w{1,20}:)?c(?=[\s>])(?=[^<>]*+(?<!/)>)"
_FILLED_CELL = re.compile(_FILLED + rb"""(?:[^<>]*?\sr\s*=\s*["']([A-Za-z]+)(\d{1,12}))?""")
_ROW_NUMBER = re.compile(rb"""<(?:\w{1,20}:)?row\b(?:[^<>]*?\sr\s*=\s*["'](\d{1,12}))?""")
_SHARED_TEXT = re.compile(rb"""t=["']s["'][^<>]{0,200}>\s*<(?:\w+:)?v>(\d{1,12})""")
RESAVE = "Save the sheet as .xlsx or CSV."


def check_archive(content: bytes, account: Account) -> None:
    """Refuse a workbook that would take far more memory than its size suggests."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = archive.infolist()
            if not any(part.filename.lower().endswith("workbook.xml") for part in parts):
                raise account.error(f"it is a zip archive, but not an .xlsx workbook. {RESAVE}")
            allowed = max(_ALWAYS_SAFE, limits.PACKING_RATIO * len(content))
            limits.enforce(
                f"{account.name}, bytes when unpacked",
                sum(part.file_size for part in parts),
                min(allowed, limits.UNPACKED_WORKBOOK_BYTES),
                "It may be a zip bomb. If it is a real workbook, save the sheet as CSV.",
            )
            long_texts = _long_texts(archive, account)
            for part in parts:
                _check_cells(pieces(archive, part, account), long_texts, account)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise account.error(f"the workbook is damaged ({error}). {RESAVE}") from None


def pieces(archive: zipfile.ZipFile, part: zipfile.ZipInfo, account: Account) -> Iterator[bytes]:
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
                    f"the workbook declares XML entities, which is unsafe. {RESAVE}"
                )
            cut = piece.rfind(b"row>") + 1 or len(piece)
            yield piece[:cut]
            rest = piece[cut:]
    yield rest


def _long_texts(archive: zipfile.ZipFile, account: Account) -> dict[bytes, int]:
    """The lengths of the long texts that cells can refer to, by their number."""
    for part in archive.infolist():
        if part.filename.lower().endswith("sharedstrings.xml"):
            texts = re.finditer(rb"<(?:\w+:)?si[\s/>]|\Z", b"".join(pieces(archive, part, account)))
            lengths = {}
            start = next(texts).start()
            for number, text in enumerate(texts):
                if text.start() - start > _LONG_TEXT:
                    lengths[b"%d" % number] = text.start() - start
                start = text.start()
            return lengths
    return {}


def _check_cells(content: Iterator[bytes], long_texts: dict[bytes, int], account: Account) -> None:
    """A sheet is loaded as a full rectangle, with a copy of its text in each cell."""
    height = width = text = 0
    for piece in content:
        if cells := _FILLED_CELL.findall(piece):
            letters, rows = map(set, zip(*cells, strict=True))
            height = max(height, *(int(row or 0) for row in rows))
            width = max(width, *map(column_number, letters))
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


def column_number(letters: bytes) -> int:
    digits = reversed(letters.upper()[:8])
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(digits))
