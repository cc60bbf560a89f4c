"""Numbers as they are printed: 6.66×10⁻⁵, 6,66E-05, 1.23 ± 0.04, 1.23(4), 35 °C."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import attrs
import numpy as np

from scfframe.base.arrays import Flags, Floats
from scfframe.base.spelling import plain
from scfframe.readers.account import Account, quoted
from scfframe.readers.reading import Cell

NOT_MEASURED = frozenset(
    {"", "-", "--", "---", "...", "na", "n/a", "n.a.", "nd", "n.d.", "nan", "<na>", "none", "null"}
)
DITTO = ("〃", "''", '"', "”", "ditto")

_LONGEST = 80
_DIGITS = r"(?:\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?|\d[\d.,]*|[.,]\d+)"
_POWER = (
    r"(?: ?e ?[-+]? ?\d{1,3}"
    r"| ?[x*] ?10 ?(?:\^|\*\*)? ?[({]?[-+]? ?\d{1,3}[)}]?"
    r"| 10(?:\^[-+]?|-)\d{1,3})"
)
_NUMBER = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+]?)(?P<digits>{_DIGITS})(?P<power>{_POWER})?"
    rf"(?: ?± ?(?P<spread>{_DIGITS})(?P<spread_power>{_POWER})?(?P<percent> ?%)?"
    rf"|\((?P<last>\d{{1,3}})\)| ?\(±? ?(?P<bracketed>{_DIGITS})\))?"
    rf"(?(open)\))(?P<shared>{_POWER})? ?(?P<suffix>[^\W\d].*|[°%*].*)?"
)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*")
_GROUPED_WITH_DECIMALS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?!\1)([.,])\d*")
_MARKED = re.compile(r"(\d*[.,][\d.,]*\d)( ?[ex*])?")
_PLAIN = re.compile(r"\s*[-+]?\d{1,20}(?:[.,]\d{1,30})?(?:[eE][-+]?\d{1,3})?\s*")
_ERROR = re.compile(r"#N/[AD]|#NV|#[A-Z/0_]+[!?]")
_RAISED_MARK = r"[ᵃᵇᶜᵈᵉᶠᵍʰª†‡§]"
_RAISED_DIGIT = "[¹²³⁴⁵⁶⁷⁸⁹]"
_MARKED_NUMBER = re.compile(rf"(.*?)({_RAISED_MARK}|(?<=[\d)])(?<![×xX*·⋅ ]10){_RAISED_DIGIT})\s*")
_MARK_AT_START = re.compile(
    rf"\s*(?:({_RAISED_MARK}|{_RAISED_DIGIT}|\*+)|[(\[]?([a-h])(?:[)\].:]? |(?=[A-Z])))"
)
_MARKS = re.compile(
    rf"{_RAISED_MARK}|(?<=[)\]]){_RAISED_DIGIT}|\*+(?= ?$| \()|(?:(?<=[ )\]^])|(?<=\d))\(?[a-h]\)?$"
)
_RANGE = re.compile(
    r"(\d+(?:[.,]\d+)?)(?: ?(?:-|to) ?(\d+(?:[.,]\d+)?))? ?(°? ?[ckf])?(?: ?\(?dec\w*\.?\)?)?"
)
_PLAIN_PAIR = re.compile(r"(\d+\.?\d*) ?± ?(\d+\.?\d*)")


class Number(NamedTuple):
    value: float
    uncertainty: float = math.nan
    suffix: str = ""
    """What follows the number: a unit or the mark of a footnote."""


@attrs.frozen(eq=False)
class Numbers:
    """A column. A cell that holds no number is NaN."""

    cells: Sequence[Cell]
    values: Floats
    uncertainties: Floats
    suffixes: dict[str, list[int]]
    """The places at which each suffix stands."""


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def is_gap(cell: Cell) -> bool:
    return is_blank(cell) or cell in DITTO


def is_error(cell: Cell) -> bool:
    """Whether a spreadsheet failed to calculate it."""
    return isinstance(cell, str) and _ERROR.fullmatch(cell.strip()) is not None


def is_plain_number(cell: Cell) -> bool:
    """A quick test that most numbers pass."""
    return not isinstance(cell, str) or _PLAIN.fullmatch(cell) is not None


def measured(cells: Sequence[Cell], among: Flags) -> Flags:
    """Those of the cells `among` that do not say that there is no value, as a dash does."""
    found = np.zeros(len(cells), dtype=bool)
    for place in np.flatnonzero(among).tolist():
        found[place] = plain(str(cells[place])[:_LONGEST]) not in NOT_MEASURED
    return found


def parse_number(cell: Cell, mark: str = ".") -> Number | None:
    """The number in a cell. `mark` only decides the likes of 1,234, which could be either."""
    if not isinstance(cell, str):
        return Number(cell)
    if len(cell) > _LONGEST:
        return None
    other = "," if mark == "." else "."
    if other not in cell:
        # The usual forms, at a fraction of the cost.
        if _PLAIN.fullmatch(cell):
            return Number(float(cell.strip().replace(",", ".")))
        if pair := _PLAIN_PAIR.fullmatch(cell.replace(",", ".")):
            return Number(float(pair[1]), float(pair[2]))
    if not cell.isascii() and (marked := _MARKED_NUMBER.fullmatch(cell)):
        number = parse_number(marked[1], mark)
        return number and number._replace(suffix=number.suffix or f"^{_plain_mark(marked[2])}")
    match = _NUMBER.fullmatch(re.sub(r"^10\^", "1*10^", plain(cell).lstrip("'")))
    if match is None:
        return None
    has_power = match["power"] or match["shared"]
    digits = _decimal(match["digits"], None if has_power else mark)
    if digits is None or (match["power"] and match["shared"]):
        return None
    power = _exponent(has_power)
    spread = _decimal(match["spread"] or match["bracketed"] or "", mark)
    spread_power = _exponent(match["spread_power"]) + _exponent(match["shared"])
    if spread and match["spread_power"] and not has_power:
        # In 1.23 ± 0.04 × 10⁻⁵ the power belongs to both; in 12.3 ± 4e-1 it does not.
        printed = "e" not in match["spread_power"] or float(spread) < 1
        power = spread_power if printed and float(spread) < float(digits) else 0
    value = float(f"{match['sign']}{digits}e{power}")
    uncertainty = math.nan
    if match["last"]:
        uncertainty = float(f"{match['last']}e{power - len(digits.partition('.')[2])}")
    elif spread and match["percent"]:
        uncertainty = abs(value) * float(spread) / 100
    elif spread:
        uncertainty = float(f"{spread}e{spread_power}")
    return Number(value, uncertainty, match["suffix"] or "")


def middle_of_range(cell: Cell) -> Cell:
    """A melting range such as "152-154 °C (dec.)" as "153 °c". Any other cell stays."""
    match = _RANGE.fullmatch(plain(cell[:_LONGEST])) if isinstance(cell, str) else None
    if match is None or is_plain_number(cell):
        return cell
    low, high = (float(end.replace(",", ".")) for end in (match[1], match[2] or match[1]))
    return f"{(low + high) / 2:.2f} {match[3] or ''}".strip() if low <= high else cell


def take_mark(text: str) -> tuple[str, str]:
    """The mark that a footnote starts with, and the rest of it."""
    match = _MARK_AT_START.match(text)
    return (_plain_mark(match[1] or match[2]), text[match.end() :]) if match else ("", text)


def marks_in(text: str) -> list[str]:
    """Those by which a heading or a label refers to footnotes."""
    return [_plain_mark(mark.strip("()")) for mark in _MARKS.findall(text)]


def _plain_mark(mark: str) -> str:
    return unicodedata.normalize("NFKC", mark)


def parse_columns(columns: Sequence[Sequence[Cell]], account: Account) -> Iterator[Numbers]:
    """Each has the decimal mark that it shows itself, or else that of the others."""
    return map(_parse_column, columns, _decimal_marks(columns, account))


def _parse_column(cells: Sequence[Cell], mark: str) -> Numbers:
    size = len(cells)
    uncertainties = np.full(size, np.nan)
    with suppress(ValueError):
        quick = map(float if mark == "." else _with_decimal_comma, cells)
        return Numbers(cells, np.fromiter(quick, np.float64, size), uncertainties, {})
    values = np.full(size, np.nan)
    suffixes: dict[str, list[int]] = {}
    last: Cell = ""
    number = None
    for place, cell in enumerate(cells):
        if cell != last:
            last, number = cell, parse_number(cell, mark)
        if number is not None:
            values[place], uncertainties[place] = number.value, number.uncertainty
            if number.suffix:
                suffixes.setdefault(number.suffix, []).append(place)
    return Numbers(cells, values, uncertainties, suffixes)


def _decimal_marks(columns: Sequence[Sequence[Cell]], account: Account) -> list[str]:
    if given := account.options.decimal_mark:
        return [given] * len(columns)
    texts = [[cell for cell in column if isinstance(cell, str)] for column in columns]
    if not any("," in "".join(column) for column in texts):
        return ["."] * len(columns)
    evidence = [_evidence(column) for column in texts]
    anywhere = set().union(*(certain for certain, _ in evidence))
    marks = []
    for certain, doubtful in evidence:
        known = certain or anywhere
        for sign, example in doubtful.items():
            # A mark is taken to group thousands only if the column itself uses the other one.
            if known != {sign} and len(certain) != 1 and (sign == "," or "." not in known):
                readings = f"{example.replace(',', '.')} or {example.replace(sign, '')}"
                cause, names = f"{quoted(example)} could be {readings}.", ("comma", "point")
                raise account.ask(cause, "decimal", names, "Say which is the decimal mark.", *names)
        marks.append("," if known == {","} else ".")
    return marks


def _with_decimal_comma(cell: Cell) -> float:
    # A point may group thousands here, so it is made to fail and is read with more care.
    return float(cell.replace(".", "?").replace(",", ".")) if isinstance(cell, str) else cell


def _evidence(cells: Iterable[str]) -> tuple[set[str], dict[str, str]]:
    """The signs that are certainly decimal marks, and an example of each that may not be."""
    certain: set[str] = set()
    doubtful: dict[str, str] = {}
    for cell in cells:
        if ("." in certain or "." not in cell) and ("," in certain or "," not in cell):
            continue
        simple = _PLAIN.fullmatch(cell)
        if not simple and parse_number(cell) is None:
            continue
        for digits, power in _MARKED.findall(cell.lower() if simple else plain(cell)):
            grouped = None if power else _GROUPED.fullmatch(digits)
            if not grouped:
                certain.add("," if digits.rfind(",") > digits.rfind(".") else ".")
            elif digits.count(grouped[1]) == 1:
                doubtful.setdefault(grouped[1], digits)
    return certain, doubtful


def _decimal(digits: str, mark: str | None) -> str | None:
    """`digits` as Python writes them, or None if they are not one number."""
    digits = digits.replace(" ", "").replace("'", "")
    if both := _GROUPED_WITH_DECIMALS.fullmatch(digits):
        return digits.replace(both[1], "").replace(",", ".")
    grouped = _GROUPED.fullmatch(digits)
    if grouped and (digits.count(grouped[1]) > 1 or mark not in (None, grouped[1])):
        return digits.replace(grouped[1], "")
    digits = digits.replace(",", ".")
    return digits if digits and digits.count(".") <= 1 else None


def _exponent(power: str | None) -> int:
    if not power:
        return 0
    written = power if "e" in power else power.partition("10")[2]
    return int(re.sub(r"[^-\d]", "", written))
