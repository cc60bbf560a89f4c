"""A digest of plain data and of models, by which a fit is known again."""

import functools
import hashlib
import inspect
import sys
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from scfframe.version import __version__


def digest(*inputs: object) -> str:
    """It changes with any value in `inputs`, or with the code of their classes."""
    return hashlib.sha256(repr((__version__, _plain(inputs))).encode()).hexdigest()


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, np.ndarray):
        return value.tolist() if value.dtype == object else hashlib.sha256(value.tobytes()).digest()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Mapping):
        return [(key, _plain(item)) for key, item in value.items()]
    if attrs.has(type(value)):
        fields = attrs.asdict(value, recurse=False)
        fields.pop("row", None)  # Where a point stands in its file does not change a fit.
    else:
        fields = getattr(value, "__dict__", {"repr": repr(value)})
    kind: Any = type(value)
    return _code_of(kind), _plain(fields)


@functools.cache
def _code_of(kind: Any) -> str:
    parts = [kind.__qualname__]
    for base in kind.__mro__:
        if base.__module__.partition(".")[0] not in sys.stdlib_module_names:
            try:
                file = Path(inspect.getfile(base))
                parts.append(_source_of(file.parent if "." in base.__module__ else file))
            except (OSError, TypeError):  # Typed into a notebook: its fits cannot be reused.
                parts.append(uuid.uuid4().hex)
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


@functools.cache
def _source_of(path: Path) -> str:
    """Of a lone module, or of all the modules of a package's folder, which hold its helpers."""
    files = sorted(path.glob("*.py")) if path.is_dir() else [path]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
