"""Running text with symbols, citations and cross-references, apart from any file format."""

import re
from collections.abc import Iterable
from typing import Literal, Self

import attrs

NO_BREAK = "\N{NO-BREAK SPACE}"
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MARKUP = re.compile(r"(\{\}|\$[^$]+\$)")
_OPENING, _CLOSING = ("{", "(", "[", r"\left"), ("}", ")", "]", r"\right")
_LONGEST_LINE = 56
"""In the glyphs of a formula."""


@attrs.frozen
class Span:
    """Characters that are shown just as they are, whoever wrote them."""

    plain: str
    style: Literal["", "italic", "subscript", "superscript"] = ""


@attrs.frozen
class Cite:
    sources: tuple[str, ...]
    plain: str = ""


@attrs.frozen
class Mention:
    """The number of the table, figure or equation of this name, as in "Table 2"."""

    name: str
    plain: str = ""


@attrs.frozen
class LineBreak:
    plain: str = " "


@attrs.frozen
class Math:
    """`latex` has an equation on each line. `plain` stands in for it in a spreadsheet."""

    latex: str
    plain: str

    @property
    def lines(self) -> list[str]:
        """An equation that would not fit in a table's cell is broken between its terms."""
        lines: list[str] = []
        for equation in filter(None, map(str.strip, self.latex.split("\n"))):
            terms, depth = [""], 0
            for token in re.findall(r"\\[a-zA-Z]+|\\.|.", equation):
                if token in ("+", "-") and depth == 0:
                    terms.append("")
                depth += (token in _OPENING) - (token in _CLOSING)
                terms[-1] += token
            lines.append(terms[0])
            for term in terms[1:]:
                if glyphs(lines[-1] + term) > _LONGEST_LINE:
                    lines.append("")
                lines[-1] += term
        return lines


Piece = Span | Cite | Mention | Math | LineBreak


class Text(str):
    """Its plain characters wherever a string is wanted, and its `pieces` in Word and LaTeX."""

    pieces: tuple[Piece, ...]

    def __new__(cls, *parts: "str | Piece") -> Self:
        pieces: list[Piece] = []
        for part in filter(None, parts):
            pieces += getattr(part, "pieces", [Span(part) if isinstance(part, str) else part])
        whole = super().__new__(cls, "".join(piece.plain for piece in pieces))
        whole.pieces = tuple(pieces)
        return whole

    def __add__(self, other: str) -> "Text":
        return Text(self, other)

    def __bool__(self) -> bool:
        return bool(self.pieces)

    def __eq__(self, other: object) -> bool:
        return self.pieces == other.pieces if isinstance(other, Text) else str(self) == other

    __hash__ = str.__hash__


def text(template: str, *values: str | Piece) -> Text:
    """Fills each {} with a value, which is never read as markup.

    In the template, $T_c$ is a symbol and ~ is a space that does not break.
    """
    parts: list[str | Piece] = []
    waiting = iter(values)
    for part in _MARKUP.split(template):
        if part == "{}":
            parts.append(next(waiting))
        elif part.startswith("$"):
            parts.append(symbol(*part.strip("$").split("_")))
        else:
            parts.append(part.replace("~", NO_BREAK))
    return Text(*parts)


def symbol(base: str, subscript: str = "") -> Text:
    letter = Span(base.removeprefix("Δ"), "italic")
    return Text("Δ" * base.startswith("Δ"), letter, subscript and Span(subscript, "subscript"))


def cite(*sources: str) -> Text:
    """It brings its own space before it. With no source it is nothing."""
    known = tuple(dict.fromkeys(filter(None, sources)))
    return Text(Cite(known)) if known else Text()


def joined(parts: Iterable[str], between: str | Piece = " ") -> Text:
    return Text(*[each for part in filter(None, parts) for each in (between, part)][1:])


def series(parts: Iterable[str]) -> Text:
    """As in "a, b and c", without repeats."""
    unique = list(dict.fromkeys(parts))
    return joined([joined(unique[:-1], ", "), *unique[-1:]], " and ")


def figures(number: str) -> str:
    """A formatted number as it is printed: "-1.2e-05" as "−1.2 × 10⁻⁵"."""
    mantissa, _, exponent = number.partition("e")
    mantissa = mantissa.removesuffix(".").replace("-", "−").replace("inf", "∞")
    return f"{mantissa}{NO_BREAK}×{NO_BREAK}{power_of_ten(exponent)}" if exponent else mantissa


def power_of_ten(exponent: str) -> str:
    return f"10{str(int(exponent)).translate(_RAISED)}"


def glyphs(latex: str) -> int:
    """About how many characters wide a formula is. An operator has room on either side."""
    shown = re.sub(
        r"\\(frac|left|right|mathrm)|[{}_^ ]", "", re.sub(r"\\ln|\\exp|\\quad", "xxx", latex)
    )
    return len(re.sub(r"\\[a-zA-Z]+", "x", re.sub("[-+=]", "...", shown)))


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
