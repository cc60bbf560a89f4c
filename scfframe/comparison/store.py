"""Keeps finished fits, so that a run that was stopped redoes only what is missing or changed."""

import functools
import hashlib
import inspect
import json
import sys
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from scfframe.base.files import read_sealed, write_sealed
from scfframe.errors import OutputError
from scfframe.fitting.problem import Unknown
from scfframe.fitting.regression import Regression
from scfframe.version import __version__

Outcome = Regression | str
"""A fit, or the reason why there is none."""


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def get(self, key: str) -> Outcome | None:
        content = read_sealed(self.folder / key)
        if content is None:
            return None
        stored = json.loads(content)
        if isinstance(stored, str):
            return stored
        unknowns = [Unknown(**u | {"bounds": tuple(u["bounds"])}) for u in stored["unknowns"]]
        return Regression(**stored | {"unknowns": unknowns})

    def put(self, key: str, outcome: Outcome) -> None:
        stored = outcome if isinstance(outcome, str) else attrs.asdict(outcome)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            write_sealed(self.folder / key, json.dumps(stored).encode())
        except OSError as error:
            raise OutputError(
                f"Cannot keep a finished fit in {self.folder}: {error.strerror}. "
                "Free some space or choose another folder; the fits so far are kept."
            ) from error


def key_of(*inputs: object) -> str:
    """A digest that changes with any value in `inputs`, or with the code of their classes."""
    return hashlib.sha256(repr((__version__, _plain(inputs))).encode()).hexdigest()


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, np.ndarray):
        return value.tolist() if value.dtype == object else hashlib.sha256(value.tobytes()).digest()
    if isinstance(value, Mapping):
        return [(key, _plain(item)) for key, item in value.items()]
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if attrs.has(type(value)):
        fields = attrs.asdict(value, recurse=False)
        fields.pop("row", None)  # Where a point stands in its file does not change a fit.
    else:
        fields = getattr(value, "__dict__", {"repr": repr(value)})
    kind: Any = type(value)
    return _code_of(kind), _plain(fields)


@functools.cache
def _code_of(kind: Any) -> str:
    digest = hashlib.sha256(kind.__qualname__.encode())
    for base in kind.__mro__:
        if base.__module__.partition(".")[0] not in sys.stdlib_module_names:
            try:
                digest.update(Path(inspect.getfile(base)).read_bytes())
            except (OSError, TypeError):  # Typed into a notebook: its fits cannot be reused.
                digest.update(uuid.uuid4().bytes)
    return digest.hexdigest()
