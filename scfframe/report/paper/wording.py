"""Numbers, symbols and tables, as a journal sets them."""

import math
import re
import string
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from scfframe.base.document import Rounded, Table
from scfframe.base.english import listing
from scfframe.base.prose import NO_BREAK, Span, Text, figures, joined, ranges, symbol, text
from scfframe.report.pages import wording

_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_SYMBOL = re.compile(
    r"(?<![\w-])(?:(Δ?[TPVHC]|ρ)_?(c|m|b|s|r|p|sub|vap|fus|total)(?![\w-])"
    r"|([a-zA-Zα-ω])(?=[₀-₉*]|$|[ ,)(/])(?<!K)(?<!g))"
)
_SPELLINGS = {"rho": "ρ", "alpha": "α", "beta": "β", "m3": "m³", "cm3": "cm³", "CO2": "CO₂"}


class Footnotes:
    """The notes under one table, lettered as they are first needed."""

    def __init__(self, *definitions: str) -> None:
        self._marks: dict[str, str] = {}
        self._definitions = dict.fromkeys(map(text, definitions))

    def define(self, template: str, *values: Any) -> None:
        """A note on the whole table, which needs no mark."""
        self._definitions[text(template, *values)] = None

    def mark(self, *notes: str) -> Text:
        for note in notes:
            turn, place = divmod(len(self._marks), len(string.ascii_lowercase))
            self._marks.setdefault(note, string.ascii_lowercase[place] * (turn + 1))
        letters = ",".join(sorted({self._marks[note] for note in notes}))
        return Text(letters and Span(NO_BREAK + letters, "superscript"))

    def under(self, name: str, caption: str, rows: Sequence[Mapping[str, Any]]) -> list[Table]:
        """The table, if it has rows. Headings are templates, and an empty column is left out."""
        columns = {heading: [row.get(heading) for row in rows] for heading in (rows or [{}])[0]}
        filled: dict[str, Any] = {
            heading if isinstance(heading, Text) else text(heading): cells
            for heading, cells in columns.items()
            if set(cells) - {None, ""}
        }
        marked = [text("{}~{}", Span(mark, "superscript"), n) for n, mark in self._marks.items()]
        notes = list(filter(None, [joined(self._definitions), *marked]))
        return [Table(name, caption, filled, footnotes=notes)] if rows else []


def number(value: float, form: str) -> Rounded | None:
    return Rounded(value, form) if math.isfinite(value) else None


def spelt(count: int, noun: str) -> str:
    """As in "three points"."""
    written = _NUMBERS[count] if count < len(_NUMBERS) else f"{count:,}"
    return f"{written} {noun}{'s' * (count != 1)}"


def percent(value: float) -> str:
    return f"{figures(wording.percent(value).removesuffix(' %'))}{NO_BREAK}%"


def span(values: Iterable[float], form: str) -> str:
    return " to ".join(map(figures, wording.span(values, form).split(" to ")))


def rows_named(labels: Iterable[str]) -> str:
    """As in "C1, E1–E3"."""
    own = sorted(labels)
    each = (ranges([int(n[1:]) for n in own if n[0] == kind], kind) for kind in "CE")
    return ", ".join(filter(None, each))


def capitalised(title: str) -> str:
    """A model's title at the start of a cell. A name such as "van der Waals" stays as it is."""
    return title if title.startswith(("van ", "del ")) else title[:1].upper() + title[1:]


def typeset(words: str) -> Text:
    """A model's own symbols or units, such as "Psub" or "rho in kg/m3"."""
    words = re.sub(r"[^\W_]+", lambda word: _SPELLINGS.get(word[0], word[0]), words)
    parts, done = [], 0
    for found in _SYMBOL.finditer(words):
        parts += [words[done : found.start()], symbol(*filter(None, found.groups()))]
        done = found.end()
    return Text(*parts, words[done:])


def mixture_name(cosolvent: str, fraction: float) -> str:
    return wording.fluid_name(cosolvent, fraction).replace(" mol %", f"{NO_BREAK}mol{NO_BREAK}%")


def substances(names: Iterable[str], word: str = "and") -> str:
    return listing(map(wording.substance, names), 6, word)
