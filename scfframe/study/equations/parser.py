"""Reads a typed formula into a tree. Nothing in it is ever run as Python."""

import math
import re
from collections.abc import Iterator
from typing import NoReturn

import attrs

from scfframe.errors import InputError, LimitError, did_you_mean

FUNCTIONS = ("ln", "log", "log10", "exp", "sqrt")
MOST_CHARACTERS = 1000
MOST_DEPTH = 20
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
    """`operation` is "number", "name", "negate", a function, or one of + - * / ^."""

    operation: str
    operands: tuple["Formula", ...] = ()
    text: str = ""
    place: int = attrs.field(default=0, eq=False)

    def walk(self) -> Iterator["Formula"]:
        yield self
        for operand in self.operands:
            yield from operand.walk()


def parse(text: str) -> Formula:
    if len(text) > MOST_CHARACTERS:
        raise LimitError(f"it has {len(text):,} characters, and the limit is {MOST_CHARACTERS:,}.")
    return _Parser(text).whole()


def fault(text: str, place: int, cause: str) -> InputError:
    """An error that points at a character of the formula."""
    start = max(place - 40, 0)
    shown = "".join(c if c.isprintable() else " " for c in text[start : place + 30])
    return InputError(
        f"at character {place + 1}, {cause}\n    {shown}\n    {' ' * (place - start)}^"
    )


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
        if self.depth > MOST_DEPTH:
            self._fail(f"it is nested more than {MOST_DEPTH} deep.")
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
        if text.casefold() in FUNCTIONS:
            if not is_call:
                self._fail(f"{text} needs brackets, as in {text}(rho).")
            return self._joined(text.casefold(), self._bracketed())
        if is_call:
            cause = f"'{text}' is not a function. To multiply, write {text} * (...)."
            raise fault(self.text, place, f"{cause} {did_you_mean(text, FUNCTIONS)}")
        return Formula(kind, text=text, place=place)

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
