"""What was typed into a form, and what is wrong with each field."""

import contextlib
import math
import re
import urllib.parse
from collections.abc import Iterator, Mapping, Sequence

import flask
from werkzeug.wrappers import Response

from scfframe.errors import ScfframeError
from scfframe.interfaces import OFFERED_UNITS, Concentration, convert

_PLAUSIBLE = {"K": (100, 5000), "Pa": (1e4, 1e10)}
_USUAL_KELVIN = (200.0, 543.0)
"""Outside it, a process temperature was most likely typed with the wrong unit chosen."""
_HIGHEST_MELTING_POINT = 673.0
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_MOST_TEMPERATURES = 8
_MOST_ROWS = 40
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
    def of_request(cls, **at_first: str) -> "Form":
        """A button called `set:FIELD` fills in that field, and one called `run` goes on."""
        sent = flask.request.form if flask.request.method == "POST" else flask.request.args
        values = {name: sent[name] for name in sent if not name.startswith(_ANSWER)}
        values |= {n.removeprefix(_ANSWER): sent[n] for n in sent if n.startswith(_ANSWER)}
        is_final = values.pop("run", None) is not None
        return cls(values if flask.request.values else at_first, is_final)

    def __getitem__(self, name: str) -> str:
        return self.values.get(name, "").strip()

    @property
    def can_run(self) -> bool:
        return flask.request.method == "POST" and self.is_final and not self.errors

    def shown_again(self, address: str = "") -> Response:
        """The address holds all that was typed, so a reload or another tab shows the same."""
        query = {**self.values, "check": "1"} if self.is_final else self.values
        return flask.redirect(with_values(address or flask.request.base_url, query), 303)

    def page(self, template: str, **shown: object) -> Response | str:
        if flask.request.method == "POST":
            return self.shown_again()
        return flask.render_template(template, form=self, **shown)

    def refuse(self, name: str, message: str) -> None:
        self.errors.setdefault(name, message)

    @contextlib.contextmanager
    def blaming(self, name: str) -> Iterator[None]:
        try:
            yield
        except ScfframeError as error:
            self.refuse(name, error.plain)

    def need(self, name: str, message: str) -> None:
        if self.is_final and not self[name]:
            self.refuse(name, message)

    def all_or_none(self, needed: Mapping[str, str]) -> bool:
        """Whether any of these fields is filled in. Each is then needed, with its message."""
        if is_filled := any(self[name] for name in needed):
            for name, message in needed.items():
                self.need(name, message)
        return is_filled

    def number(self, name: str) -> float | None:
        return self._number(name, self[name]) if self[name] else None

    def unit(self, name: str, kind: str) -> str:
        return self[f"{name}_unit"] or OFFERED_UNITS[kind][0]

    def temperature(self, name: str) -> str | None:
        """With its unit, as are the quantities below."""
        return self._temperature(name, self.number(name))

    def pressure(self, name: str) -> str | None:
        return self._physical(name, self.number(name), self.unit(name, "pressure"), "Pa")

    def amount(self, name: str) -> str | None:
        if (number := self.number(name)) is not None:
            with self.blaming(name):
                Concentration.parse(quantity := f"{number:.12g} {self.unit(name, 'amount')}", name)
                return quantity
        return None

    def fraction(self, name: str) -> float:
        """Of a field in mol %. It is 0 if that is empty."""
        percentage = self.number(name) or 0.0
        if not 0 <= percentage < 100:
            self.refuse(name, "Give an amount from 0 to below 100 mol %.")
        return percentage / 100

    def span(self, name: str, kind: str) -> list[str]:
        """The fields `NAME_from` and `NAME_to`: both or neither."""
        fields, si = (f"{name}_from", f"{name}_to"), "K" if kind == "temperature" else "Pa"
        self.all_or_none(dict.fromkeys(fields, f"Give a {kind}."))
        ends = [end for field in fields if (end := getattr(self, kind)(field))]
        if len(ends) == 2 and convert(ends[0], si, name) >= convert(ends[1], si, name):
            self.refuse(fields[1], f"It must be above the lowest {kind}, {ends[0]}.")
        return ends if len(ends) == 2 else []

    def rows(self, *columns: str) -> list[int]:
        """The numbers of the rows that were sent, whose fields are named as in `at3`."""
        named = (re.fullmatch(r"([a-z]+)(\d{1,2})(_unit)?", name) for name in self.values)
        numbers = {int(found[2]) for found in named if found and found[1] in columns}
        return sorted(numbers)[:_MOST_ROWS]

    def growing_rows(self, *columns: str) -> list[int]:
        """At least one, and a further one if the button `more` was pressed."""
        rows = self.rows(*columns)
        if self.values.pop("more", None) or not rows:
            self.add_row(rows, *columns)
        return rows

    def point(self, row: int, **needed: str) -> list[str]:
        """The T in K and the P in MPa of a row, if it is filled in. It has `needed` fields too."""
        needed = {"at": "temperature", "under": "pressure", **needed}
        self.all_or_none({f"{name}{row}": f"Give the {words}." for name, words in needed.items()})
        T, P = self.temperature(f"at{row}"), self.pressure(f"under{row}")
        return [f"{convert(T, 'K', 'T'):.10g}", f"{convert(P, 'MPa', 'P'):.10g}"] if T and P else []

    def add_row(self, rows: list[int], *columns: str) -> int:
        """A further row, whose `columns` have the units of the last one."""
        row = max(rows, default=-1) + 1
        for column in columns:
            self.values[f"{column}{row}_unit"] = self[f"{column}{row - 1}_unit"]
        rows.append(row)
        return row

    def temperatures(self, name: str) -> Sequence[str]:
        words = [word for word in re.split(r",?\s+|;", self[name].rstrip(",")) if word]
        if any("," in word for word in words):
            self.refuse(name, "Put a space between temperatures, and write decimals with a point.")
        if len(words) > _MOST_TEMPERATURES:
            self.refuse(name, f"Give at most {_MOST_TEMPERATURES} temperatures.")
        if self[name] and not words:
            self.refuse(name, "Give at least one temperature.")
        found = [self._temperature(name, self._number(name, word)) for word in words]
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

    def _temperature(self, name: str, number: float | None) -> str | None:
        unit = self.unit(name, "temperature")
        coldest, hottest = _USUAL_KELVIN
        hottest = _HIGHEST_MELTING_POINT if name == "Tm" else hottest
        if number is not None and unit == "K" and 0 < number < coldest:
            same = f"{number - 273.15:g} °C"
            self.refuse(name, f"{number:g} K is {same}. Did you mean °C? If not, give {same}.")
        elif number is not None and unit == "°C" and hottest <= number + 273.15 < 1000:
            same = f"{number + 273.15:g} K"
            self.refuse(name, f"{number:g} °C is {same}. Did you mean kelvin? If not, give {same}.")
        return None if name in self.errors else self._physical(name, number, unit, "K")

    def _physical(self, name: str, number: float | None, unit: str, si: str) -> str | None:
        if number is None:
            return None
        quantity, (low, high) = f"{number:.12g} {unit}", _PLAUSIBLE[si]
        with self.blaming(name):
            if low <= convert(quantity, si, name) <= high:
                return quantity
            self.refuse(name, f"{quantity} is not plausible. Check the number and its unit.")
        return None


def sentence(text: str) -> str:
    """With a capital, which a cause that follows its place lacks. A symbol keeps its case."""
    return text[0].upper() + text[1:] if re.match(r"(a|[a-z]{2,}) ", text) else text


def with_values(address: str, values: Mapping[str, str]) -> str:
    return f"{address}?{urllib.parse.urlencode(values)}" if values else address
