"""Replaces an earlier run's files all at once, and no one else's, by the record of each run."""

import hashlib
import importlib.metadata
import json
import os
import platform
import re
import shutil
import uuid
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import Any

import attrs

from scfframe.errors import OutputError
from scfframe.version import __version__

RECORD, PAGE = "record.json", "report.html"
RECORDS = (PAGE, RECORD)
"""A brief report has no file to spare, so its record is the last line of its page."""
FORMAT = 1
_OPENING, _CLOSING = b"\n<!-- scfframe record ", b" -->\n"
_STAGE_PREFIX = ".scfframe-staging-"
_NAMES_LISTED = 5


@attrs.frozen
class OutputFolder:
    """A file here is ours if a record lists it with the hash that it still has.

    A name is a path from the folder, with forward slashes, such as "paper/paper.docx".
    """

    path: Path
    overwrite: bool = False
    inputs: Sequence[Path] = ()

    def input_names(self, names: Collection[str] | None = None) -> set[str]:
        """Those that the run read, directly or through a link: of `names`, or of the top level."""
        if names is None:
            names = os.listdir(self.path) if self.path.is_dir() else ()
        inputs = [path for path in self.inputs if path.exists()]
        present = [name for name in names if (self.path / name).exists()]
        return {name for name in present if any(map((self.path / name).samefile, inputs))}

    def check(self, names: Collection[str]) -> None:
        """Refuse unless files of these names may be written."""
        nearest = next(path for path in (self.path, *self.path.parents) if os.path.lexists(path))
        if not nearest.is_dir():
            raise OutputError(f"{nearest} is not a folder. Choose another place for the results.")
        if not os.access(nearest, os.W_OK | os.X_OK):
            raise OutputError(f"{nearest} is read-only. Choose another place for the results.")
        parents = {name for name in _subfolders(names) if os.path.lexists(self.path / name)}
        blocked = {name for name in parents if not _is_plain_folder(self.path / name)}
        self._refuse(blocked, "is a file or a link, where a folder is needed")
        in_the_way = {self._as_spelt(name) for name in names if os.path.lexists(self.path / name)}
        if not in_the_way:
            return
        self._refuse(self.input_names(in_the_way), "this run reads")
        folders = {name for name in in_the_way if (self.path / name).is_dir()}
        self._refuse(folders, "is a folder")
        if not self.overwrite:
            self._refuse(
                in_the_way - self._ours(),
                "scfframe did not write or that has been changed since",
                "Or pass --overwrite.",
            )

    @contextmanager
    def staged(self) -> Iterator[Path]:
        """Yields an empty folder. Its files, a record among them, move here if all goes well."""
        stage = self.path / f"{_STAGE_PREFIX}{uuid.uuid4().hex[:8]}"
        new, old = stage / "new", stage / "old"
        try:
            new.mkdir(parents=True)
            old.mkdir()
            yield new
            self._swap(new, old)
        except BaseException:
            # Files still set aside could not be put back, and must not be lost.
            if not _files_under(old):
                shutil.rmtree(stage, ignore_errors=True)
            raise
        for finished in self.path.glob(f"{_STAGE_PREFIX}*"):
            shutil.rmtree(finished, ignore_errors=True)

    def _swap(self, new: Path, old: Path) -> None:
        # The record moves last: until then it vouches for the new files from the stage.
        names = sorted(_files_under(new), key=lambda name: [name == each for each in RECORDS[::-1]])
        self.check(names)
        ours = self._ours()
        leaving = (ours - self.input_names(ours)).union(names)
        try:
            for name in leaving:
                if os.path.lexists(self.path / name):
                    _move(name, self.path, old)
            for name in names:
                _move(name, new, self.path)
        except BaseException:
            for name in names:
                if not (new / name).exists():
                    _move(name, self.path, new)
            for name in leaving:
                if os.path.lexists(old / name):
                    _move(name, old, self.path)
            raise
        finally:
            for name in sorted(_subfolders(leaving), reverse=True):
                with suppress(OSError):  # It still holds something.
                    (self.path / name).rmdir()

    def _as_spelt(self, name: str) -> str:
        """Where the file system ignores case, the file in the way may be spelt otherwise."""
        wanted = PurePosixPath(name)
        listed = os.listdir(self.path / wanted.parent)
        if wanted.name in listed:
            return name
        alike = (other for other in listed if other.casefold() == wanted.name.casefold())
        return str(wanted.with_name(next(alike, wanted.name)))

    def _ours(self) -> set[str]:
        current = {name: read_record(self.path / name) for name in RECORDS}
        # A run that was killed while it moved its files has left its records on its stage.
        left = [path for name in RECORDS for path in self.path.glob(f"{_STAGE_PREFIX}*/*/{name}")]
        records = [*current.values(), *map(read_record, left)]
        listings = [record["files"] for record in records if record]
        ours = {name for name, record in current.items() if _is_unedited(record)}
        # Only what is found here counts, so a record cannot claim a file elsewhere.
        present = os.listdir(self.path)
        for folder in _subfolders([name for files in listings for name in files]) & set(present):
            if _is_plain_folder(self.path / folder):
                present += [f"{folder}/{name}" for name in _files_under(self.path / folder)]
        for name in present:
            hashes = [files[name] for files in listings if files.get(name)]
            entry = self.path / name
            if hashes and not entry.is_symlink() and sha256(entry) in hashes:
                ours.add(name)
        return ours

    def _refuse(self, names: set[str], reason: str, typed: str = "") -> None:
        if names:
            shown = ", ".join(sorted(names)[:_NAMES_LISTED])
            more = f" and {len(names) - _NAMES_LISTED} more" if len(names) > _NAMES_LISTED else ""
            raise OutputError(
                f"Writing to {self.path} would replace something that {reason}: {shown}{more}.",
                remedy="Choose another folder.",
                typed=typed,
            )


def _subfolders(names: Collection[str]) -> set[str]:
    return {str(parent) for name in names for parent in PurePosixPath(name).parents[:-1]}


def _is_plain_folder(path: Path) -> bool:
    return path.is_dir() and not path.is_symlink()


def _move(name: str, source: Path, destination: Path) -> None:
    (destination / name).parent.mkdir(parents=True, exist_ok=True)
    os.replace(source / name, destination / name)


def write_record(
    folder: Path, command: Sequence[str], inputs: Iterable[Path], citations: Iterable[str]
) -> None:
    """Describe a run whose files are all that `folder` holds."""
    record = {
        "format": FORMAT,
        "command": list(command),
        "inputs": [{"path": str(path), "sha256": sha256(path)} for path in dict.fromkeys(inputs)],
        "versions": _versions(),
        "citations": list(citations),
        "files": {name: sha256(folder / name) for name in _files_under(folder)},
    }
    text = json.dumps({**record, "checksum": _checksum(record)}, indent=2)
    (folder / RECORD).write_bytes(f"{text}\n".encode())


def append_record(folder: Path, command: Sequence[str]) -> None:
    """List the other files in the page. It names no path, since a page gets sent around."""
    page = (folder / PAGE).read_bytes()
    files = {name: sha256(folder / name) for name in _files_under(folder) if name != PAGE}
    record = {"command": list(command[:2]), "files": files}
    checksum = _checksum(record | {"page": hashlib.sha256(page).hexdigest()})
    text = json.dumps(record | {"checksum": checksum}).replace(">", r"\u003e")
    (folder / PAGE).write_bytes(page + _OPENING + text.encode() + _CLOSING)


def _files_under(folder: Path) -> list[str]:
    """Paths from `folder`, with forward slashes. No link to a folder is followed."""
    paths = (Path(parent, name) for parent, _, names in os.walk(folder) for name in names)
    return sorted(path.relative_to(folder).as_posix() for path in paths)


def read_record(path: Path) -> dict[str, Any]:
    """A record, or nothing if the file is missing or is something else."""
    try:
        content = path.read_bytes() if path.is_file() else b""
        page, _, text = content.removesuffix(_CLOSING).rpartition(_OPENING)
        record = json.loads(text) | ({"page": hashlib.sha256(page).hexdigest()} if page else {})
    except (OSError, ValueError, TypeError, RecursionError):
        return {}
    shape = {"command": list, "files": dict, "checksum": str}
    return dict(record) if all(isinstance(record.get(k), t) for k, t in shape.items()) else {}


def _is_unedited(record: dict[str, Any]) -> bool:
    content = {key: value for key, value in record.items() if key != "checksum"}
    return record.get("checksum") == _checksum(content)


def sha256(path: Path) -> str | None:
    """The hash of a file. None for what cannot be read again, such as a pipe."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return None


def _checksum(content: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def _versions() -> dict[str, Any]:
    packages = {entry.dist for entry in importlib.metadata.entry_points(group="scfframe")}
    libraries = {}
    with suppress(importlib.metadata.PackageNotFoundError):
        for requirement in importlib.metadata.requires("scfframe") or ():
            if "extra ==" not in requirement:
                name = re.split(r"[^\w.-]", requirement)[0]
                with suppress(importlib.metadata.PackageNotFoundError):
                    libraries[name] = importlib.metadata.version(name)
    return {
        "scfframe": __version__,
        "python": platform.python_version(),
        "plugins": dict(sorted((package.name, package.version) for package in packages if package)),
        "libraries": libraries,
    }
