"""Keeps users' text as text on a screen and in a file name."""

import re
import unicodedata
from collections.abc import Iterable

# Control codes, lone surrogates, non-characters, and marks that reorder what a reader sees.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
_STEM_LENGTH = 80


def printable(text: str) -> str:
    """`text` with control characters spelt out. Line breaks stay."""
    spaced = text.replace("\r\n", "\n").replace("\t", " ")
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], spaced)


def one_line(text: str) -> str:
    return printable(text).replace("\n", " ")


def safe_stem(text: str) -> str:
    """A short ASCII stem that every file system accepts."""
    spelt = "".join(map(_in_ascii, unicodedata.normalize("NFKD", text)))
    stem = re.sub(r"[^A-Za-z0-9_]+", "-", spelt).strip("-")[:_STEM_LENGTH].rstrip("-")
    return f"{stem}_" if _WINDOWS_DEVICE.fullmatch(stem) else stem or "unnamed"


def split_suffix(name: str) -> tuple[str, str]:
    suffix = re.search(r"(?<=.)\.[A-Za-z0-9]{1,8}\Z", name)
    return (name[: suffix.start()], suffix[0]) if suffix else (name, "")


class FileNames:
    """Hands out safe stems that differ even where letter case is ignored."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def reserve(self, names: Iterable[str]) -> None:
        self._taken.update(name.casefold() for name in names)

    def claim(self, text: str, *suffixes: str) -> str:
        """A stem like `text` that is free with each of `suffixes`."""
        stem = wanted = safe_stem(text)
        copy = 1
        while any((stem + suffix).casefold() in self._taken for suffix in suffixes):
            copy += 1
            stem = f"{wanted}-{copy}"
        self.reserve(stem + suffix for suffix in suffixes)
        return stem


def _in_ascii(character: str) -> str:
    if unicodedata.combining(character):
        return ""
    name = unicodedata.name(character, "")
    return name.rpartition(" ")[2].lower() if re.match("GREEK .* LETTER", name) else character
