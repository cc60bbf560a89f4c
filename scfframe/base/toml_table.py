"""One table of a study file, read with messages that say where a fault is."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from scfframe.base import conditions, limits, units
from scfframe.base.arrays import Floats
from scfframe.errors import InputError, PluginError, did_you_mean

TomlValue = TypeVar("TomlValue")
_TYPE_NAMES = {
    str: "a string in quotes",
    bool: "true or false",
    int: "a whole number",
    list: "a list",
    dict: "a table",
}


class TomlTable:
    def __init__(self, content: object, place: str, keys: Collection[str] | None = None) -> None:
        if not isinstance(content, dict):
            raise InputError(f"{place} must be a table, not {content!r:.60}.")
        self.content: Mapping[str, Any] = content
        self.place = place
        if keys is not None:
            self.allow(keys)

    def __contains__(self, key: str) -> bool:
        return key in self.content

    def allow(self, keys: Collection[str]) -> None:
        for key in self.content:
            if key not in keys:
                hint = did_you_mean(key, keys)
                raise InputError(f"{self.place}: unknown key {key!r:.80}. {hint}")

    def where(self, key: str) -> str:
        return f"{self.place} {key}"

    def get(self, key: str, kind: type[TomlValue]) -> TomlValue | None:
        value = self.content.get(key)
        if value is None or type(value) is kind:
            return value
        raise InputError(f"{self.where(key)}: expected {_TYPE_NAMES[kind]}, not {value!r:.60}.")

    def require(self, key: str) -> Any:
        if key not in self.content:
            raise InputError(f"{self.place}: the key '{key}' is missing.")
        return self.content[key]

    def table(self, key: str, keys: Collection[str] | None = None) -> "TomlTable":
        return TomlTable(self.content.get(key, {}), self.where(key), keys)

    def strings(self, key: str) -> list[str]:
        """One string, or a list of them."""
        return strings(self.content.get(key, []), self.where(key))

    def quantity(self, key: str, dimension: units.Dimension = units.NUMBER) -> float:
        return units.to_si(self.require(key), dimension, self.where(key))

    def one(self, key: str, dimension: units.Dimension) -> float:
        """A plausible value, which may stand in a list."""
        if len(values := self.quantities(key, dimension)) != 1:
            raise InputError(f"Give one value, not {len(values)}.", place=self.where(key))
        return float(values[0])

    def quantities(self, key: str, dimension: units.Dimension = units.NUMBER) -> Floats:
        """A value, a list or a range."""
        value = self.require(key)
        if isinstance(value, dict):
            span = self.table(key, ("from", "to", "points"))
            span.require("points")
            points = span.get("points", int) or 0
            if points < 1:
                raise InputError(f"{span.where('points')} must be 1 or more.")
            limits.enforce(span.where("points"), points, limits.GRID_POINTS, "Use fewer.")
            ends = [span._plausible(span.require(end), dimension, end) for end in ("from", "to")]
            return np.linspace(ends[0], ends[1], points)
        if not as_list(value):
            raise InputError(f"{self.where(key)}: the list is empty.")
        return np.array([self._plausible(item, dimension, key) for item in as_list(value)])

    def _plausible(self, quantity: object, dimension: units.Dimension, key: str) -> float:
        value = units.to_si(quantity, dimension, self.where(key))
        low, high = conditions.allowed(dimension)
        if not low <= value <= high:
            limit = f"{low:g} to {high:g} {dimension.si}"
            raise InputError(f"{self.where(key)}: {quantity!r} is outside {limit}.")
        return value

    @contextmanager
    def blamed(self, key: str = "") -> Iterator[None]:
        """Puts this place in front of an error from code that does not know it."""
        try:
            yield
        except (InputError, PluginError) as error:
            if str(error).startswith(self.place):
                raise
            raise error.at(self.where(key).strip()) from error


def as_list(value: object) -> list[Any]:
    """One value may stand for a list of it."""
    return value if isinstance(value, list) else [value]


def numbered(value: object, place: str, keys: Collection[str] | None = None) -> Iterator[TomlTable]:
    """An array of tables."""
    for number, entry in enumerate(as_list(value), start=1):
        yield TomlTable(entry, f"{place} number {number}", keys)


def strings(value: object, where: str) -> list[str]:
    if all(isinstance(item, str) and item.strip() for item in as_list(value)):
        return as_list(value)
    raise InputError(f"{where}: expected a name in quotes or a list of them, not {value!r:.60}.")
