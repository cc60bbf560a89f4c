"""The data files of the built-in plugins, by their paths from here. Callers share what is read."""

import csv
import functools
import json
from importlib import resources
from typing import Any

Row = dict[str, str]


def text(path: str) -> str:
    return resources.files(__package__).joinpath(path).read_text(encoding="utf-8")


@functools.cache
def rows(path: str) -> list[Row]:
    return list(csv.DictReader(text(path).splitlines()))


@functools.cache
def content(path: str) -> Any:
    return json.loads(text(path))
