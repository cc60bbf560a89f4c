"""Files as bytes or text, however they were saved."""

import codecs
import os
from pathlib import Path

from scfframe.base import limits
from scfframe.errors import InputError

_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SAMPLE = 4096
_PIECE = 2**22


def read_text(path: str | os.PathLike[str], limit: int) -> str:
    """The text of a file of at most `limit` bytes, with every line ending in a line feed."""
    return decode(read_bytes(path, limit), os.fspath(path))


def read_bytes(path: str | os.PathLike[str], limit: int) -> bytes:
    """The content of a file of at most `limit` bytes."""
    file = Path(path)
    what, remedy = f"{file}, size in bytes", "Is it the right file? If so, split it."
    try:
        if file.is_dir():
            raise InputError(f"{file} is a folder. Name a file inside it.")
        limits.enforce(what, file.stat().st_size, limit, remedy)
        pieces: list[bytes] = []
        size = 0
        with file.open("rb") as stream:
            # A pipe does not know its size beforehand.
            while piece := stream.read(_PIECE):
                size += len(piece)
                limits.enforce(what, size, limit, remedy)
                pieces.append(piece)
    except FileNotFoundError:
        raise InputError(f"{file}: there is no such file. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}.") from None
    return b"".join(pieces)


def decode(content: bytes, name: str) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark; failing those, Windows-1252."""
    encoding = _evident_encoding(content)
    try:
        try:
            text = content.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            if encoding:
                raise
            text = content.decode("cp1252")
    except UnicodeDecodeError as error:
        raise InputError(
            f"{name} is not text in UTF-8, UTF-16 or Windows-1252 (see byte {error.start + 1:,}). "
            "Save it as UTF-8."
        ) from None
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKED_ENCODINGS:
        if content.startswith(mark):
            return encoding
    # In UTF-16, every second byte of a Latin letter or a digit is zero.
    sample = content[:_SAMPLE]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < len(sample) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
