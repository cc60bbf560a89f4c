"""Keeps what was dropped, pasted or picked, so that a study can read no file but its own data."""

import contextlib
import io
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PurePath, PureWindowsPath
from typing import Any

import attrs
import tomlkit
from tomlkit.exceptions import TOMLKitError
from werkzeug.utils import secure_filename

from scfframe.errors import InputError
from scfframe.interfaces import DATA_FILE_BYTES, STUDY_FILE_BYTES, bundled_examples, decode
from scfframe_plugins.app.records import STUDY, Record, write_json

GIVEN_STUDY = "given.toml"
PASTED = "pasted.txt"
ANSWERS = "answers.json"
_LONGEST_EDITABLE, _MOST_EDITABLE_CELLS = 200_000, 20_000
_DATA_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xml", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_LIKE_A_PATH = re.compile(r"[/\\]|^[~.]|^[A-Za-z]:|\.[A-Za-z]\w*$")
# Their values are numbers, labels and citations.
_NOT_OPTIONS = ("parameters", "pairs_source")
TOO_LARGE = f"That is more than the limit of {DATA_FILE_BYTES // 2**20} MB. Split the file."

File = tuple[str, bytes]


def examples() -> dict[str, str]:
    """The description of each bundled study that compares models on data."""
    found = {}
    for name, study in bundled_examples().items():
        description, command = study.read_text("utf-8").splitlines()[:2]
        if "compare" in command.split():
            found[name] = description.removeprefix("# ")
    return found


def example_files(name: str) -> list[File]:
    if name not in examples():
        raise InputError("There is no such example.")
    study = bundled_examples()[name]
    data = study.with_name(tomllib.loads(study.read_text("utf-8"))["data"]["file"])
    return [(file.name, file.read_bytes()) for file in (study, data)]


class Upload(Record):
    """A record of a data file, of a study that came with it, or of both."""

    @property
    def has_study(self) -> bool:
        return (self.folder / GIVEN_STUDY).exists()

    def given_study(self) -> tomlkit.TOMLDocument:
        """As it was uploaded, or else an empty one. Only `confined` makes it safe to load."""
        file = self.folder / GIVEN_STUDY
        return tomlkit.parse(file.read_bytes() if self.has_study else "format = 1\n")

    def confined(self, study: tomlkit.TOMLDocument) -> bytes:
        """The text of a study whose data are the upload's, whatever file it named."""
        set_keys(study, "data", {"file": self.data})
        text = tomlkit.dumps(study)
        # The loader has another parser, and what that one reads is what counts.
        with contextlib.suppress(tomllib.TOMLDecodeError, KeyError):
            if tomllib.loads(text)["data"]["file"] == self.data:
                return text.encode()
        raise InputError("The study cannot be joined to these data. Give the data file alone.")

    def editable(self) -> str:
        """Its cells as text, if it is a small text file or workbook."""
        file = self.folder / self.data
        if not self.data or file.stat().st_size > _LONGEST_EDITABLE:
            return ""
        # A file that is damaged, or no text, has been refused with its cause.
        with contextlib.suppress(Exception):
            if file.suffix in (".txt", ".csv", ".tsv"):
                text = decode(file.read_bytes(), self.data)
                return text if "".join(text.split()).isprintable() else ""
            if file.suffix == ".xlsx":
                return _workbook_text(file.read_bytes())
        return ""


def keep(parent: Path, files: Sequence[File], earlier: Upload | None = None) -> Upload:
    """One data file, one study, or both. What is not given is kept from an `earlier` upload."""
    studies = [file for file in files if PurePath(file[0]).suffix.casefold() == ".toml"]
    tables = [file for file in files if file not in studies]
    if not files:
        raise InputError("Choose a file, or paste some cells.")
    if len(studies) > 1 or len(tables) > 1:
        raise InputError("Give one data file at a time. A study file may come with it.")
    kept: dict[str, bytes | Path] = {}
    title = data = ""
    if earlier and earlier.has_study:
        kept[GIVEN_STUDY] = earlier.folder / GIVEN_STUDY
    if earlier and earlier.data and not tables:
        title, data = earlier.title, earlier.data
        kept[data] = earlier.folder / data
    for name, content in tables:
        if len(content) > DATA_FILE_BYTES:
            raise InputError(TOO_LARGE)
        title, data = "pasted cells" if name == PASTED else name, _safe_name(name)
        kept[data] = content
    for name, content in studies:
        kept[GIVEN_STUDY] = _checked_study(name, content).encode()
        title = title or name
    return Upload.create(parent, kept, "data", title=title, data=data)


def restored(parent: Path, run: Record) -> Upload:
    """A run's upload again, after it was deleted. What the run's form set is the form's alone."""
    study = tomlkit.parse((run.folder / STUDY).read_bytes())
    for key in run.form:
        study.get("data", {}).pop(key, None)
    if "models" in run.form:
        study.pop("compare", None)
    files: dict[str, bytes | Path] = {run.data: run.folder / run.data}
    if study.unwrap() != {"format": 1, "data": {"file": run.data}}:
        files[GIVEN_STUDY] = tomlkit.dumps(study).encode()
    upload = Upload.create(parent, files, "data", title=run.title, data=run.data)
    write_json(upload.folder / ANSWERS, run.form)
    return attrs.evolve(upload, folder=upload.folder.rename(parent / run.upload))


def _workbook_text(content: bytes) -> str:
    import openpyxl

    lines, sheets = [], openpyxl.load_workbook(io.BytesIO(content), True, data_only=True).worksheets
    for sheet in sheets:
        if sheet.max_row * sheet.max_column > _MOST_EDITABLE_CELLS:
            return ""
        lines += ["", sheet.title] if len(sheets) > 1 else []
        for row in sheet.values:
            cells = ("" if cell is None else " ".join(str(cell).split()) for cell in row)
            lines.append("\t".join(cells).rstrip())
    return "\n".join(lines).strip("\n")


def set_keys(study: tomlkit.TOMLDocument, table: str, keys: Mapping[str, Any]) -> None:
    if keys:
        study.setdefault(table, tomlkit.table()).update(keys)


def _safe_name(name: str) -> str:
    path = PureWindowsPath(name)
    suffix = path.suffix.casefold()
    stem = secure_filename(path.stem)[:60] or "data"
    return stem + (suffix if suffix in _DATA_SUFFIXES else ".txt")


def _checked_study(name: str, content: bytes) -> str:
    if len(content) > STUDY_FILE_BYTES:
        raise InputError(f"{name} is past a study's limit of {STUDY_FILE_BYTES // 2**20} MB.")
    text = decode(content, name)
    try:
        try:
            study = tomllib.loads(text)
        except tomllib.TOMLDecodeError:  # Text that was copied from a page has odd spaces.
            text = re.sub(r"[^\S\n]", " ", text)
            study = tomllib.loads(text)
        tomlkit.parse(text)
    except (ValueError, RecursionError, TOMLKitError) as error:
        raise InputError(f"{name} is not a valid study file: {error}.") from error
    tables = [study.get(table, {}) for table in ("data", "system", "model", "compare")]
    if not all(isinstance(table, dict) for table in tables):
        raise InputError(f"{name} is not laid out as a study file.")
    # A plugin's model may take a file as an option.
    for option in _texts(tables[2:]):
        if _LIKE_A_PATH.search(option):
            raise InputError(
                f"{name} gives a model what looks like a file, “{option:.80}”. A study that is "
                "opened here may read only the data that come with it."
            )
    return text


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        yield from _texts([item for key, item in value.items() if key not in _NOT_OPTIONS])
    elif isinstance(value, list):
        for item in value:
            yield from _texts(item)
