"""Running text with symbols, citations and cross-references, apart from any file format."""

import re
from collections.abc import Iterable
from typing import Literal

import attrs

from scfframe.report.render.text import one_line

NO_BREAK = "\N{NO-BREAK SPACE}"
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MARKUP = re.compile(r"(\{\}|\$[^$]+\$)")
_SYMBOL = re.compile(
    r"(?<![\w-])(?:(Δ?[TPVHC]|ρ)_?(c|m|b|s|r|p|sub|vap|fus|total)(?![\w-])"
    r"|([a-zA-Zα-ω])(?=[₀-₉*]|$|[ ,)(/])(?<!K)(?<!g))"
)
_OPENING, _CLOSING = ("{", "(", "[", r"\left"), ("}", ")", "]", r"\right")
_LONGEST_LINE = 90
"""In characters of LaTeX, with a command as one."""
_SPELLINGS = {"rho": "ρ", "alpha": "α", "beta": "β", "m3": "m³", "cm3": "cm³", "CO2": "CO₂"}


@attrs.frozen
class Span:
    """Characters that are shown just as they are, whoever wrote them."""

    text: str = attrs.field(converter=one_line)
    style: Literal["", "italic", "subscript", "superscript"] = ""


@attrs.frozen
class Cite:
    sources: tuple[str, ...]


@attrs.frozen
class Mention:
    """The number of the table, figure or equation of this name, as in "Table 2"."""

    name: str


@attrs.frozen
class Math:
    """`plain` stands in for `latex` in a spreadsheet."""

    latex: str
    plain: str

    @property
    def lines(self) -> list[str]:
        """`latex`, broken between its terms where it would not fit in a table's cell."""
        terms, depth = [""], 0
        for token in re.findall(r"\\[a-zA-Z]+|\\.|.", self.latex):
            if token in ("+", "-") and depth == 0:
                terms.append("")
            depth += (token in _OPENING) - (token in _CLOSING)
            terms[-1] += token
        lines = [terms[0]]
        for term in terms[1:]:
            if len(re.sub(r"\\[a-zA-Z]+", "x", lines[-1] + term)) > _LONGEST_LINE:
                lines.append("")
            lines[-1] += term
        return lines


@attrs.frozen
class LineBreak:
    """Within a cell."""


Piece = Span | Cite | Mention | Math | LineBreak
Text = tuple[Piece, ...]


def text(template: str, *values: str | Piece | Text) -> Text:
    """Fills each {} with a value, which is never read as markup.

    In the template, $T_c$ is a symbol and ~ is a space that does not break.
    """
    pieces: list[Piece] = []
    waiting = iter(values)
    for part in filter(None, _MARKUP.split(template)):
        if part == "{}":
            value = next(waiting)
            value = Span(value) if isinstance(value, str) else value
            pieces += value if isinstance(value, tuple) else [value]
        elif part.startswith("$"):
            pieces += _symbol(*part.strip("$").split("_"))
        else:
            pieces.append(Span(part.replace("~", NO_BREAK)))
    return tuple(pieces)


def verbatim(words: str) -> Text:
    return (Span(words),)


def capitalised(title: str) -> Text:
    """A model's title at the start of a cell. A name such as "van der Waals" stays as it is."""
    keeps_case = title.startswith(("van ", "del "))
    return verbatim(title if keeps_case else title[:1].upper() + title[1:])


def typeset(words: str) -> Text:
    """A model's own symbols or units, such as "Psub" or "rho in kg/m3", set as a journal would."""
    words = re.sub(r"[^\W_]+", lambda word: _SPELLINGS.get(word[0], word[0]), words)
    pieces: list[Piece] = []
    done = 0
    for found in _SYMBOL.finditer(words):
        pieces += [Span(words[done : found.start()]), *_symbol(*filter(None, found.groups()))]
        done = found.end()
    return (*pieces, Span(words[done:]))


def substance(name: str) -> str:
    return re.sub(r"(?<!\S)CO2(?!\S)", "CO₂", name)


def cite(*sources: str) -> Text:
    """With the space before it; nothing, if there is no source."""
    known = tuple(dict.fromkeys(filter(None, sources)))
    return (Span(NO_BREAK), Cite(known)) if known else ()


def joined(parts: Iterable[Text], between: str = " ") -> Text:
    pieces: list[Piece] = []
    for part in filter(None, parts):
        pieces += [Span(between), *part] if pieces else part
    return tuple(pieces)


def series(parts: Iterable[Text]) -> Text:
    """As in "a, b and c", without repeats."""
    unique = list(dict.fromkeys(parts))
    return joined([joined(unique[:-1], ", "), *unique[-1:]], " and ")


def figures(number: str) -> str:
    """A formatted number as it is printed: "-1.2e-05" as "−1.2 × 10⁻⁵"."""
    mantissa, _, exponent = number.partition("e")
    mantissa = mantissa.removesuffix(".").replace("-", "−").replace("inf", "∞")
    if not exponent:
        return mantissa
    return f"{mantissa}{NO_BREAK}×{NO_BREAK}10{str(int(exponent)).translate(_RAISED)}"


def ranges(numbers: Iterable[int], prefix: str = "") -> str:
    """As in "1, 3–5"."""
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and number == runs[-1][-1] + 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return ", ".join(
        f"{prefix}{run[0]}–{prefix}{run[-1]}"
        if len(run) > 2
        else ", ".join(f"{prefix}{number}" for number in run)
        for run in runs
    )


def _symbol(base: str, subscript: str = "") -> list[Span]:
    spans = [Span("Δ")] if base.startswith("Δ") else []
    spans.append(Span(base.removeprefix("Δ"), "italic"))
    return [*spans, Span(subscript, "subscript")] if subscript else spans
