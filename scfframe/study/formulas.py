"""A typed formula as a tree, which gives its value and its LaTeX. It is never run as Python."""

import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from typing import NoReturn

import attrs
import numpy as np

from scfframe.base.symbols import letter_name
from scfframe.errors import InputError, LimitError, did_you_mean
from scfframe.math import Scalar, exp, log, sqrt

_SUM, _PRODUCT, _POWER, _ATOM = 1, 2, 3, 4
_OPERATIONS: Mapping[str, tuple[Callable[..., Scalar], str, int, tuple[int, ...]]] = {
    "+": (operator.add, "%s + %s", _SUM, (_SUM, _PRODUCT)),
    "-": (operator.sub, "%s - %s", _SUM, (_SUM, _PRODUCT)),
    "negate": (operator.neg, "-%s", _SUM, (_PRODUCT,)),
    "*": (operator.mul, r"%s\,%s", _PRODUCT, (_PRODUCT, _PRODUCT)),
    "/": (operator.truediv, r"\frac{%s}{%s}", _POWER, (0, 0)),
    "^": (operator.pow, "{%s}^{%s}", _POWER, (_ATOM, 0)),
    "ln": (log, r"\ln\left(%s\right)", _ATOM, (0,)),
    "log": (log, r"\ln\left(%s\right)", _ATOM, (0,)),
    "log10": (lambda x: log(x) / math.log(10), r"\log_{10}\left(%s\right)", _ATOM, (0,)),
    "exp": (exp, r"\exp\left(%s\right)", _ATOM, (0,)),
    "sqrt": (sqrt, r"\sqrt{%s}", _ATOM, (0,)),
}
"""The function, its LaTeX, how tightly that binds, and how tightly each operand must."""
_FUNCTIONS = ("ln", "log", "log10", "exp", "sqrt")
_SPELLINGS = {"ρ": "rho", "T_r": "Tr", "P_r": "Pr", "T_c": "Tc", "P_c": "Pc"} | {
    f"{rho}{end}": f"rho_{end[-1]}" for rho in ("rho", "ρ") for end in ("r", "_r", "c", "_c")
}
_LETTERS = "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi rho sigma tau phi"
_GREEK = (*_LETTERS.split(), "chi", "psi", "omega")
_LONGEST = 1000
_MOST_DEPTH = 20
_MOST_OPERATIONS = 150
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[A-Za-zΑ-Ωα-ω][A-Za-z0-9_]*)"
    r"|(?P<sign>\*\*|[-+*/^()²³])"
    r"|(?P<other>\S)"
)
# What a formula that is pasted from a paper holds.
_PLAIN = str.maketrans("−–×·⋅[]₀₁₂₃₄₅₆₇₈₉", "--***()0123456789")


@attrs.frozen
class Formula:
    """`operation` is "number", "name", or one of `_OPERATIONS`."""

    operation: str
    operands: tuple["Formula", ...] = ()
    text: str = ""
    place: int = attrs.field(default=0, eq=False)

    def walk(self) -> Iterator["Formula"]:
        yield self
        for operand in self.operands:
            yield from operand.walk()

    @property
    def names(self) -> list[str]:
        """In order of appearance."""
        return list(dict.fromkeys(part.text for part in self.walk() if part.operation == "name"))

    def value(self, names: Mapping[str, Scalar]) -> Scalar:
        if not self.operands:
            return names[self.text] if self.operation == "name" else np.float64(self.text)
        with np.errstate(all="ignore"):
            return _OPERATIONS[self.operation][0](*(part.value(names) for part in self.operands))

    def latex(self, least: int = 0) -> str:
        """In brackets if it binds less tightly than `least`."""
        if self.operation == "name":
            return _symbol(self.text)
        if self.operation == "number":
            return re.sub(r"[eE]\+?(.*)", r" \\times 10^{\1}", self.text)
        _, layout, binding, needed = _OPERATIONS[self.operation]
        parts = tuple(map(Formula.latex, self.operands, needed))
        if self.operation == "*" and parts[1][0] in "0123456789.":
            layout = r"%s \cdot %s"
        return rf"\left({layout % parts}\right)" if binding < least else layout % parts


def _symbol(name: str) -> str:
    if not name[0].isascii():
        name = letter_name(name[0]) + name[1:]
    stem = name[0] if name in ("Tr", "Pr", "Tc", "Pc") else re.split(r"[\d_]", name)[0]
    index = name.removeprefix(stem).replace("_", "")
    if len(stem) > 1:
        stem = f"\\{stem}" if stem in _GREEK else rf"\mathit{{{stem}}}"
    return f"{stem}_{{{index}}}" if index else stem


def parse(text: str) -> Formula:
    if len(text) > _LONGEST:
        raise LimitError(f"it has {len(text):,} characters, and the limit is {_LONGEST:,}.")
    return _Parser(text).whole()


def fault(text: str, place: int, cause: str) -> InputError:
    """An error that points at a character of the formula."""
    start = max(place - 40, 0)
    shown = "".join(c if c.isprintable() else " " for c in text[start : place + 30])
    pointer = f"{' ' * (place - start)}^"
    return InputError(f"at character {place + 1}, {cause}\n    {shown}\n    {pointer}")


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.depth, self.operations = text, 0, 0
        found = _TOKEN.finditer(text.translate(_PLAIN))
        self.tokens = [(str(m.lastgroup), m[0].replace("**", "^"), m.start()) for m in found]
        self.tokens = [("end", "", len(text)), *reversed(self.tokens)]

    def whole(self) -> Formula:
        formula = self._sum()
        if self.tokens[-1][0] != "end":
            self._unexpected()
        return formula

    def _sum(self) -> Formula:
        formula = self._product()
        while sign := self._take("+", "-"):
            formula = self._joined(sign, formula, self._product())
        return formula

    def _product(self) -> Formula:
        formula = self._signed()
        while sign := self._take("*", "/"):
            formula = self._joined(sign, formula, self._signed())
        return formula

    def _signed(self) -> Formula:
        self.depth += 1
        if self.depth > _MOST_DEPTH:
            self._fail(f"it is nested more than {_MOST_DEPTH} deep.")
        if sign := self._take("+", "-"):
            formula = self._signed() if sign == "+" else self._joined("negate", self._signed())
        else:
            formula = self._power()
        self.depth -= 1
        return formula

    def _power(self) -> Formula:
        base = self._atom()
        if raised := self._take("²", "³"):
            return self._joined("^", base, Formula("number", text="2" if raised == "²" else "3"))
        return self._joined("^", base, self._signed()) if self._take("^") else base

    def _atom(self) -> Formula:
        kind, text, place = self.tokens[-1]
        if text == "(":
            return self._bracketed()
        if kind == "other":
            self._unexpected()
        if kind not in ("number", "name"):
            self._fail("a number, a name or an opening bracket is missing.")
        if kind == "number" and not math.isfinite(float(text)):
            self._fail("this number is too large.")
        self.tokens.pop()
        is_call = kind == "name" and self.tokens[-1][1] == "("
        if text.casefold() in _FUNCTIONS:
            if not is_call:
                self._fail(f"{text} needs brackets, as in {text}(rho).")
            return self._joined(text.casefold(), self._bracketed())
        if is_call:
            cause = f"'{text}' is not a function. To multiply, write {text} * (...)."
            raise fault(self.text, place, f"{cause} {did_you_mean(text, _FUNCTIONS)}")
        return Formula(kind, text=_SPELLINGS.get(text, text), place=place)

    def _bracketed(self) -> Formula:
        opening = self.tokens.pop()[2]
        formula = self._sum()
        if self.tokens[-1][0] == "end":
            raise fault(self.text, opening, "this bracket is never closed.")
        if not self._take(")"):
            self._unexpected()
        return formula

    def _joined(self, operation: str, *operands: Formula) -> Formula:
        self.operations += 1
        if self.operations > _MOST_OPERATIONS:
            self._fail(f"it has more than {_MOST_OPERATIONS} operations.")
        return Formula(operation, operands)

    def _take(self, *signs: str) -> str:
        return self.tokens.pop()[1] if self.tokens[-1][1] in signs else ""

    def _unexpected(self) -> NoReturn:
        kind, text, _ = self.tokens[-1]
        if kind in ("number", "name") or text == "(":
            self._fail("an operator is missing. Write * for every multiplication.")
        hints = {",": " Write numbers with a decimal point.", "=": " Give the right side alone."}
        self._fail(f"{text!r} does not belong here.{hints.get(text, '')}")

    def _fail(self, cause: str) -> NoReturn:
        raise fault(self.text, self.tokens[-1][2], cause)
