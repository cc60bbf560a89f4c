"""Atomic writes, and the user's private cache."""

import hashlib
import os
import re
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path

from scfframe.errors import OutputError

_DIGEST_BYTES = hashlib.sha256().digest_size
_ENTRY_NAME = re.compile("[0-9a-f]{64}")
SECTION_BYTES = 200_000_000
"""Each section of the cache stays within this. What was used longest ago goes first."""

_room: dict[Path, float] = {}
"""What this process may still write to a section before it measures it again."""


def write_atomically(path: Path, content: bytes) -> None:
    """Leave `path` with all of `content`, or as it was."""
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def save_text(path: str | os.PathLike[str], text: str) -> None:
    """Write a file that the user has named."""
    try:
        write_atomically(Path(path), text.encode())
    except OSError as error:
        raise OutputError(f"Cannot write {path}: {error.strerror}.") from error


def read_sealed(path: Path) -> bytes | None:
    """What `write_sealed` stored, or None if the file is missing or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
    return content if digest == _seal(path, content) else None


def write_sealed(path: Path, content: bytes) -> None:
    """Store `content` with a checksum that also covers the file's name."""
    write_atomically(path, _seal(path, content) + content)


def read_cache(section: str, key: str) -> bytes | None:
    """The cached bytes for `key`, if there are any."""
    path = _cache_path(section, key)
    if path is None or (content := read_sealed(path)) is None:
        return None
    with suppress(OSError):  # Many file systems do not record a reading themselves.
        os.utime(path, ns=(time.time_ns(), path.stat().st_mtime_ns))
    return content


def write_cache(section: str, key: str, content: bytes) -> None:
    """Keep `content` for later runs. A cache that cannot be written only costs time."""
    path = _cache_path(section, key)
    if path is not None:
        with suppress(OSError):
            write_sealed(path, content)
            _room[path.parent] = _room.get(path.parent, 0) - len(content) - _DIGEST_BYTES
            if _room[path.parent] < 0:
                _room[path.parent] = 0.1 * SECTION_BYTES
                _trim(path.parent, 0.9 * SECTION_BYTES)


def _trim(folder: Path, limit: float) -> None:
    entries = []
    for entry in os.scandir(folder):
        with suppress(OSError):  # Another process may be trimming too.
            if _ENTRY_NAME.fullmatch(entry.name):
                status = entry.stat()
                entries.append((status.st_atime_ns, status.st_size, entry.path))
    for _, size, path in sorted(entries, reverse=True):
        limit -= size
        if limit < 0:
            with suppress(OSError):
                os.remove(path)


def _seal(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + content).digest()


def _cache_path(section: str, key: str) -> Path | None:
    root = os.environ.get("SCFFRAME_CACHE_DIR")
    if not root:
        import platformdirs

        root = platformdirs.user_cache_dir("scfframe", appauthor=False)
    folder = Path(root) / section
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except OSError:
        return None
    # The cache holds machine code, so a folder that others can write to is not trusted.
    if sys.platform != "win32" and (status.st_uid != os.getuid() or status.st_mode & 0o022):
        return None
    return folder / hashlib.sha256(key.encode()).hexdigest()
