"""A folder that holds one upload or one run, and says which."""

import datetime
import json
import re
import secrets
import shutil
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath
from typing import Any, Self

import attrs

STUDY = "study.toml"
_ABOUT = "about.json"

Files = Mapping[str, bytes | Path]
"""By its name, the content of each or the file to copy."""


@attrs.frozen
class Record:
    """`form` is what was typed. `data` names its data file, and `upload` where that came from."""

    folder: Path
    job: str
    title: str
    created: str
    form: Mapping[str, str] = attrs.field(factory=dict)
    data: str = ""
    upload: str = ""

    @classmethod
    def create(cls, parent: Path, files: Files, job: str, **about: Any) -> Self:
        now = datetime.datetime.now()
        folder = parent / f"{now:%Y-%m-%d_%H%M%S}_{job}_{secrets.token_hex(3)}"
        record = cls(folder, job, created=now.isoformat(), **about)
        folder.mkdir(parents=True)
        for name, content in files.items():
            if isinstance(content, Path):
                shutil.copyfile(content, folder / name)
            else:
                (folder / name).write_bytes(content)
        write_json(folder / _ABOUT, attrs.asdict(record, filter=attrs.filters.exclude("folder")))
        return record

    @classmethod
    def find(cls, parent: Path, name: str) -> Self | None:
        """None also for a folder that is someone else's, or damaged."""
        if name.startswith(".") or PureWindowsPath(name).parts != (name,) or ":" in name[:2]:
            return None
        try:
            return cls(parent / name, **read_json(parent / name / _ABOUT))
        except TypeError:
            return None

    @classmethod
    def newest_first(cls, parent: Path) -> list[Self]:
        folders = parent.iterdir() if parent.is_dir() else ()
        found = filter(None, (cls.find(parent, folder.name) for folder in folders))
        return sorted(found, key=lambda record: record.created, reverse=True)

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def own_name(self) -> str:
        """That of its folder, if the user has changed it."""
        return "" if re.fullmatch(rf"[\d_-]+{self.job}_[0-9a-f]{{6}}", self.name) else self.name

    @property
    def when(self) -> str:
        return self.created[:16].replace("T", " ")


def read_json(path: Path) -> dict[str, Any]:
    """Empty if the file is missing or damaged."""
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    partial = path.with_suffix(".partial")
    partial.write_text(json.dumps(content, indent=1), "utf-8")
    partial.replace(path)
