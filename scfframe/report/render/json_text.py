"""Strict JSON from results that hold NumPy values, NaN and infinity."""

import json
import math
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

from scfframe.report.render import cells


def rows(columns: Mapping[str, Any]) -> list[dict[str, Any]]:
    """A table as one object a row. A single value stands for a whole column."""
    count = cells.row_count(columns)
    lists = [cells.values(column, 0, count) for column in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]


def json_text(content: Mapping[str, Any]) -> str:
    """One line of ASCII, with null for every number that is not finite."""
    try:
        return json.dumps(content, allow_nan=False)
    except (TypeError, ValueError):
        # Walking a large result in Python is slow, so it is done only when needed.
        return json.dumps(_plain(content), allow_nan=False)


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
