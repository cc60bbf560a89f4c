"""Strict JSON from results that hold NumPy values, NaN and infinity."""

import itertools
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath
from typing import Any

import attrs

from scfframe.report.render import cells


@attrs.frozen
class Rows:
    """A long table as a value of the outermost object, which is written a few rows at a time.

    `further` holds more keys for some rows, by their places.
    """

    columns: Mapping[str, Any]
    further: Mapping[int, Mapping[str, Any]] = attrs.field(factory=dict)

    def in_parts(self) -> Iterator[list[dict[str, Any]]]:
        further = (self.further.get(place, {}) for place in itertools.count())
        for part in cells.in_parts(self.columns):
            pairs = zip(zip(*part, strict=True), further, strict=False)
            yield [dict(zip(self.columns, row, strict=True), **more) for row, more in pairs]


def rows(columns: Mapping[str, Any]) -> list[dict[str, Any]]:
    """A table as one object a row. A single value stands for a whole column."""
    return [row for part in Rows(columns).in_parts() for row in part]


def json_pieces(content: Mapping[str, Any]) -> Iterator[str]:
    """Together, one line of ASCII, with null for every number that is not finite."""
    yield "{"
    for place, (key, value) in enumerate(content.items()):
        yield f"{', ' * bool(place)}{json.dumps(str(key))}: "
        if isinstance(value, Rows):
            yield "["
            yield from (
                ", " * bool(n) + _text(part)[1:-1] for n, part in enumerate(value.in_parts())
            )
            yield "]"
        else:
            yield _text(value)
    yield "}\n"


def _text(value: Any) -> str:
    try:
        return json.dumps(value, allow_nan=False)
    except (TypeError, ValueError):
        # Walking a large result in Python is slow, so it is done only when needed.
        return json.dumps(_plain(value), allow_nan=False)


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        return {_plain(key): _plain(item) for key, item in value.items()}
    if isinstance(value, Sequence):
        return [_plain(item) for item in value]
    if isinstance(value, PurePath):
        return str(value)
    return _plain(value.tolist()) if hasattr(value, "tolist") else value
