"""Replaces an earlier run's files all at once, and no one else's."""

import os
import shutil
import uuid
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import attrs

from scfframe.errors import OutputError
from scfframe.report.render.record import RECORD, is_unedited, read_record, sha256

_STAGE_PREFIX = ".scfframe-staging-"
_NAMES_LISTED = 5


@attrs.frozen
class OutputFolder:
    """A file here is ours if a record lists it with the hash that it still has."""

    path: Path
    overwrite: bool = False
    inputs: Sequence[Path] = ()

    def input_names(self) -> set[str]:
        """The files here that the run read, directly or through a link."""
        if not self.path.is_dir():
            return set()
        inputs = [path for path in self.inputs if path.exists()]
        entries = [entry for entry in self.path.iterdir() if entry.exists()]
        return {entry.name for entry in entries if any(map(entry.samefile, inputs))}

    def check(self, names: Collection[str]) -> None:
        """Refuse unless files of these names may be written."""
        nearest = next(path for path in (self.path, *self.path.parents) if os.path.lexists(path))
        if not nearest.is_dir():
            raise OutputError(f"{nearest} is not a folder. Choose another place for the results.")
        if not os.access(nearest, os.W_OK | os.X_OK):
            raise OutputError(f"{nearest} is read-only. Choose another place for the results.")
        present = [name for name in names if os.path.lexists(self.path / name)]
        if not present:
            return
        listed = set(os.listdir(self.path))
        folded = {name.casefold(): name for name in listed}
        # Where the file system ignores case, the file in the way may be spelt otherwise.
        in_the_way = {n if n in listed else folded.get(n.casefold(), n) for n in present}
        elsewhere = "Choose another folder."
        self._refuse(in_the_way & self.input_names(), "this run reads", elsewhere)
        folders = {name for name in in_the_way if (self.path / name).is_dir()}
        self._refuse(folders, "is a folder", elsewhere)
        if not self.overwrite:
            self._refuse(
                in_the_way - self._ours(),
                "scfframe did not write or that has been changed since",
                "Choose another folder, or pass --overwrite.",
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
            if not any(old.glob("*")):
                shutil.rmtree(stage, ignore_errors=True)
            raise
        for finished in self.path.glob(f"{_STAGE_PREFIX}*"):
            shutil.rmtree(finished, ignore_errors=True)

    def _swap(self, new: Path, old: Path) -> None:
        # The record moves last: until then it vouches for the new files from the stage.
        names = sorted(os.listdir(new), key=lambda name: name == RECORD)
        self.check(names)
        leaving = (self._ours() - self.input_names()).union(names)
        try:
            for name in leaving:
                if os.path.lexists(self.path / name):
                    os.replace(self.path / name, old / name)
            for name in names:
                os.replace(new / name, self.path / name)
        except BaseException:
            for name in names:
                if not (new / name).exists():
                    os.replace(self.path / name, new / name)
            for name in os.listdir(old):
                os.replace(old / name, self.path / name)
            raise

    def _ours(self) -> set[str]:
        current = read_record(self.path / RECORD)
        # A run that was killed while it moved its files has left its records on its stage.
        staged = map(read_record, self.path.glob(f"{_STAGE_PREFIX}*/*/{RECORD}"))
        listings = [record["files"] for record in (current, *staged) if record]
        ours = {RECORD} if is_unedited(current) else set()
        for entry in self.path.iterdir():
            hashes = [files[entry.name] for files in listings if files.get(entry.name)]
            if hashes and not entry.is_symlink() and sha256(entry) in hashes:
                ours.add(entry.name)
        return ours

    def _refuse(self, names: set[str], reason: str, remedy: str) -> None:
        if names:
            shown = ", ".join(sorted(names)[:_NAMES_LISTED])
            more = f" and {len(names) - _NAMES_LISTED} more" if len(names) > _NAMES_LISTED else ""
            raise OutputError(
                f"Writing to {self.path} would replace something that {reason}: {shown}{more}. "
                f"{remedy}"
            )
