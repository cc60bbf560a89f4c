"""What was typed into a form, and what is wrong with each field."""

import contextlib
import math
import re
import urllib.parse
from collections.abc import Iterator, Mapping, Sequence

import flask
from werkzeug.wrappers import Response

from scfframe.errors import ScfframeError
from scfframe.interfaces import convert
from scfframe_plugins.app.wording import plain

UNITS = {
    "temperature": ("°C", "K", "°F"),
    "pressure": ("MPa", "bar", "psi", "atm"),
    "amount": ("g/kg", "mg/g", "g/L", "mg/mL", "wt %", "mol %", "mole fraction"),
}
"""The first is the one that a form starts with."""
_WHOLE = {"wt %": 100, "mol %": 100, "mole fraction": 1}
_PLAUSIBLE = {"K": (100, 5000), "Pa": (1e4, 1e10)}
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_MOST_TEMPERATURES = 8
_ANSWER = "set:"


class Form:
    """A reader returns None, and notes why, for a field that it cannot use.

    A field that is needed but empty is an error only once the user has tried to go on.
    """

    def __init__(self, values: Mapping[str, str], is_final: bool = False) -> None:
        self.values = {name: value for name, value in values.items() if value.strip()}
        self.is_final = bool(self.values.pop("check", is_final))
        self.errors: dict[str, str] = {}

    @classmethod
    def of_request(cls) -> "Form":
        """A button called `set:FIELD` fills in that field, and one called `run` goes on."""
        sent = flask.request.form if flask.request.method == "POST" else flask.request.args
        values = {name: sent[name] for name in sent if not name.startswith(_ANSWER)}
        values |= {n.removeprefix(_ANSWER): sent[n] for n in sent if n.startswith(_ANSWER)}
        is_final = values.pop("run", None) is not None
        return cls(values, is_final)

    def __getitem__(self, name: str) -> str:
        return self.values.get(name, "").strip()

    @property
    def can_run(self) -> bool:
        return flask.request.method == "POST" and self.is_final and not self.errors

    def shown_again(self) -> Response:
        """The address holds all that was typed, so a reload or another tab shows the same."""
        return flask.redirect(with_values(flask.request.base_url, self._query()), 303)

    def _query(self) -> Mapping[str, str]:
        return {**self.values, "check": "1"} if self.is_final else self.values

    def refuse(self, name: str, message: str) -> None:
        self.errors.setdefault(name, message)

    @contextlib.contextmanager
    def blaming(self, name: str) -> Iterator[None]:
        try:
            yield
        except ScfframeError as error:
            self.refuse(name, plain(error))

    def need(self, name: str, message: str) -> None:
        if self.is_final and not self[name]:
            self.refuse(name, message)

    def number(self, name: str) -> float | None:
        return self._number(name, self[name]) if self[name] else None

    def unit(self, name: str, kind: str) -> str:
        unit = self[f"{name}_unit"] or UNITS[kind][0]
        if unit not in UNITS[kind]:
            self.refuse(name, "Choose a unit from the list.")
            return UNITS[kind][0]
        return unit

    def temperature(self, name: str) -> str | None:
        """With its unit, as are the next three."""
        return self._physical(name, self.number(name), self.unit(name, "temperature"), "K")

    def pressure(self, name: str) -> str | None:
        return self._physical(name, self.number(name), self.unit(name, "pressure"), "Pa")

    def amount(self, name: str) -> str | None:
        number, unit = self.number(name), self.unit(name, "amount")
        if number is None:
            return None
        if number <= 0:
            self.refuse(name, "Give an amount above zero.")
        elif number >= _WHOLE.get(unit, math.inf):
            self.refuse(name, f"In {unit}, it must be below {_WHOLE[unit]}. Check the unit.")
        return None if name in self.errors else f"{number:.12g} {unit}"

    def temperatures(self, name: str) -> Sequence[str]:
        words = [word for word in re.split(r",?\s+|;", self[name].rstrip(",")) if word]
        if any("," in word for word in words):
            self.refuse(name, "Put a space between temperatures, and write decimals with a point.")
        if len(words) > _MOST_TEMPERATURES:
            self.refuse(name, f"Give at most {_MOST_TEMPERATURES} temperatures.")
        if self[name] and not words:
            self.refuse(name, "Give at least one temperature.")
        unit = self.unit(name, "temperature")
        found = [self._physical(name, self._number(name, word), unit, "K") for word in words]
        return [] if name in self.errors else list(dict.fromkeys(filter(None, found)))

    def _number(self, name: str, typed: str) -> float | None:
        text = typed.replace("−", "-")
        if _THOUSANDS.fullmatch(text):
            either = f"{text.replace(',', '')} or {text.replace(',', '.')}"
            self.refuse(name, f"“{typed}” can be read in two ways. Write {either}.")
        elif _NUMBER.fullmatch(text) and math.isfinite(number := float(text.replace(",", "."))):
            return number
        else:
            self.refuse(name, f"“{typed:.40}” is not a number. Write it without its unit.")
        return None

    def _physical(self, name: str, number: float | None, unit: str, si: str) -> str | None:
        if number is None:
            return None
        quantity = f"{number:.12g} {unit}"
        low, high = _PLAUSIBLE[si]
        if not low <= convert(quantity, si, name) <= high:
            self.refuse(name, f"{quantity} is not plausible. Check the number and its unit.")
            return None
        return quantity


def with_values(address: str, values: Mapping[str, str]) -> str:
    return f"{address}?{urllib.parse.urlencode(values)}" if values else address
