"""Measures a zipped workbook before it is loaded.

A sheet is loaded as a full rectangle, with a copy of its text in each cell, so a small file can
take gigabytes. What cannot be measured here is left for the library to read or refuse.
"""

import functools
import io
import string
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from xml.etree.ElementTree import Element, ParseError, iterparse

from scfframe.base import limits
from scfframe.readers.account import Account

STRAY = "Clear any stray cells far from the table, or save it as CSV."

_ALWAYS_SAFE = 2**24
_QUICKLY_MEASURED = 2**17
"""The bytes of a sheet past which the size that it declares is believed."""
_SHORTEST_CELL = len('<c t="s"><v>0</v></c>')
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"

Sizes = Iterator[tuple[int, int]]
"""The cells of the rectangle and the characters in them, as they grow row by row."""


class Archive:
    def __init__(self, content: bytes, account: Account) -> None:
        self._zip, self._account = zipfile.ZipFile(io.BytesIO(content)), account
        self._parts = {part.filename.lower(): part for part in self._zip.infolist()}
        self.spellings: dict[str, str] = {}
        """Each text that is a number but for its superscripts, as it is shown: 12¹ for 121."""
        self.is_ods, self.is_xlsx = "content.xml" in self._parts, "xl/workbook.xml" in self._parts
        # Neither library unpacks more of a part than it declares.
        size = sum(part.file_size for part in self._zip.infolist())
        allowed = max(_ALWAYS_SAFE, limits.PACKING_RATIO * len(content))
        remedy = "It may be a zip bomb. If it is a real workbook, save the sheet as CSV."
        account.limit(
            "bytes when unpacked", size, min(allowed, limits.UNPACKED_WORKBOOK_BYTES), remedy
        )
        if self.is_ods:  # All its sheets are loaded as it is opened.
            self._limit(self._ods_sizes())

    def check_sheet(self, name: str) -> None:
        if self.is_xlsx:
            self._limit(self._xlsx_sizes(name))

    def _limit(self, sizes: Sizes) -> None:
        for cells, characters in sizes:
            self._account.limit("cells in a sheet", cells, limits.CELLS, STRAY)
            self._account.limit("bytes of text", characters, limits.UNPACKED_WORKBOOK_BYTES, STRAY)

    def _elements(self, part: str, *tags: str) -> Iterator[Element]:
        endings = tuple(f"}}{tag}" for tag in tags)
        with suppress(KeyError, ParseError), self._zip.open(self._parts[part]) as stream:
            for _, element in iterparse(stream):
                if element.tag.endswith(endings):
                    yield element
                    element.clear()

    @functools.cached_property
    def _shared_lengths(self) -> list[int]:
        return [self._note_spelling(text) for text in self._elements("xl/sharedstrings.xml", "si")]

    @functools.cached_property
    def _sheet_parts(self) -> dict[str | None, str]:
        links = self._elements("xl/_rels/workbook.xml.rels", "Relationship")
        targets = {link.get("Id"): link.get("Target", "").lower() for link in links}
        return {
            sheet.get("name"): target[1:] if target.startswith("/") else f"xl/{target}"
            for sheet in self._elements("xl/workbook.xml", "sheet")
            for key, link in sheet.items()
            if key.endswith("}id") and (target := targets.get(link))
        }

    def _note_spelling(self, text: Element) -> int:
        """Returns its length. A text that is shown in two ways stays as the library gives it."""
        flat = "".join(text.itertext())
        if flat.replace(".", "").isdigit():
            shown = "".join(map(_shown, text))
            self.spellings[flat] = shown if self.spellings.get(flat, shown) == shown else flat
        return len(flat)

    def _xlsx_sizes(self, name: str) -> Sizes:
        with suppress(LookupError, ValueError):
            part, lengths = self._sheet_parts[name], self._shared_lengths
            size = self._parts[part].file_size
            most_text = max(lengths, default=0) * size // _SHORTEST_CELL
            is_believed = size > _QUICKLY_MEASURED and most_text <= limits.UNPACKED_WORKBOOK_BYTES
            row = height = width = characters = 0
            for element in self._elements(part, "dimension", "row"):
                if declared := element.get("ref"):
                    # It takes in blank cells that have a format, so it alone refuses nothing.
                    rows, columns = _address(declared.rpartition(":")[2])
                    is_believed &= rows * columns <= limits.CELLS
                    continue
                if is_believed:
                    return
                row, column = int(element.get("r", row + 1)), 0
                for cell in element:
                    row, column = _address(at) if (at := cell.get("r")) else (row, column + 1)
                    if len(cell):
                        height, width = max(height, row), max(width, column)
                    if cell.get("t") == "s" and (number := cell.findtext("{*}v")):
                        characters += lengths[int(number)]
                    elif cell.get("t") == "inlineStr" and len(cell):
                        self._note_spelling(cell[0])
                yield height * width, characters

    def _ods_sizes(self) -> Sizes:
        with suppress(ValueError):
            row = width = characters = 0
            for element in self._elements("content.xml", "table", "table-row"):
                if element.tag == f"{_ODS}table":
                    row = width = 0
                    continue
                rows, column = int(element.get(f"{_ODS}number-rows-repeated", 1)), 0
                row += rows
                for cell in element:
                    columns = int(cell.get(f"{_ODS}number-columns-repeated", 1))
                    column += columns
                    if len(cell):
                        width = max(width, column)
                    if rows * columns > 1:
                        characters += rows * columns * sum(map(len, cell.itertext()))
                if any(map(len, element)):
                    yield row * width, characters


def _shown(run: Element) -> str:
    text = "".join(run.itertext())
    is_raised = run.find(".//{*}vertAlign[@val='superscript']") is not None
    return text.translate(_RAISED) if is_raised else text


def _address(text: str) -> tuple[int, int]:
    """The row and the column of a cell such as AB12, from 1."""
    letters = text.rstrip(string.digits).upper()
    digits = (ord(letter) - ord("A") + 1 for letter in letters)
    return int(text[len(letters) :]), functools.reduce(lambda a, b: 26 * a + b, digits, 0)
