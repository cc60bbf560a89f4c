"""The cosolvents that some words state: "CO2 + 4 mol % acetone", "x3 = 0.04", "pure CO2"."""

import re

import attrs

from scfframe.base.composition import MASS_FRACTION, MOLE_FRACTION, Amount, parse_amount
from scfframe.readers.roles import LIQUIDS, is_gas, spelt_out

SOME = "a cosolvent"
"""The name of one that is said to be there, as by "ternary"."""
MENTION = r"\b(?:co[- ]?solvents?|modifiers?|entrainers?)\b"

# In these patterns § stands for a liquid's name, ¤ for an amount and ¦ for the end of a cell.
_NUMBER = (
    r"(?<![\w.^±<>])(?<!\d,)(?<![\^e]-)(?P<number>\d+(?:[.,]\d+)?)"
    r"(?: ?± ?[\d.,]+)?(?![\d^]|[.,]\d| ?[*e]-?\d)"
)
_KIND = r"(?:mol(?:e|ar)?|wt|weight|mass|vol(?:ume)?)\.?"
_PERCENT = r"(?:%|per ?cent)"
_KIND_AFTER = rf" ?\(?(?:[wvm] ?/ ?[wvm]|mol/mol|(?:by )?{_KIND})(?!\w)\)?"
_UNIT = rf"(?:(?:{_KIND}[ -]?)?{_PERCENT}(?:{_KIND_AFTER})?|{_KIND} fraction|mol/mol)"
_WHOSE = rf"(?:§|{MENTION}|\bamount\b)"
_CO2 = r"(?:supercritical |sc-? ?)?co2"
_ANY_NAME = r"[a-z\d][\w,-]+[a-z](?: acid|(?<=yl) [a-z]+)?"


def _any_of(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns))


_AMOUNTS = [
    re.compile(pattern)
    for pattern in (
        # x3 = 0.04, 10^2 x(acetone) = 4
        r"(?P<unit>(?:(?:10\^\d|100) ?\*? ?)?(?<![a-z])(?:[xwz]|y(?= ?\(?[3c§]))) ?"
        rf"(?:[23]|c|cs|cos|cosolvent)? ?(?P<name>\(?§\)?|\([a-z-]{{4,}}\))?"
        rf"(?: ?[/(] ?(?P<inner>{_UNIT})\)?)? ?[=¦] ?{_NUMBER}(?: ?(?P<after>{_UNIT}))?",
        # acetone (mol %) = 4, mole fraction of acetone 0.04
        rf"(?:{_WHOSE}(?: conc\w*\.?| content| amount)?[ (/,¦]+|(?={_UNIT}(?: of)? {_WHOSE}"
        rf"| ?{_UNIT} ?=))"
        rf"(?P<unit>{_UNIT})\)?(?:(?: of)? {_WHOSE})?(?: of| is| was)?[ =:¦]+"
        rf"{_NUMBER}(?! ?(?:{_UNIT}|k\b|°|mpa|bar))",
        # 4 mol %
        rf"{_NUMBER}[ ¦]?(?P<unit>{_UNIT})",
        # acetone (0.04)
        rf"(?:§|{MENTION}) ?[=:(¦] ?(?=0){_NUMBER}",
    )
]
_LIST_BEFORE = re.compile(r"(?<![\w^.=])(?<!= )[\d.]+ ?(?:,|and|to|or|[-/:&]) ?$")
_LIST_AFTER = re.compile(r"(?:,| and| to| or| ?-) ?0[.,]\d")
_PURE = _any_of(
    rf"\b(?:pure|neat|unmodified)\b(?= ?(?:{_CO2}|solvent|fluid|[)¦]|$)| and| or)",
    r"(?<=co2) (?:alone|only|(?=(?:and|or) (?:in |with|co2|§)))",
    rf"\b(?:without|no|w/o) (?:any |a )?(?:{MENTION}|§)",
    rf"{MENTION}(?:[- ]free| ?[:=¦] ?(?:none|no|-$))",
    r"\bbinary\b|(?:^|(?<=¦))(?:control|blank)(?=¦|$)",
    r"\bwithout(?=(?: \(.{1,6}\))? (?:and|or) with\b)|(?<=and )without\b|(?<=or )without\b",
    rf"(?:^|(?<=¦))(?={_CO2}(?:¦|$))",
)
_PRESENT = _any_of(
    r"\bternary\b",
    rf"\bmodified\b(?= ?(?:{_CO2}|with|by|[)¦]|$))",
    rf"(?:\bwith|\+) ?(?:a |and without )?{MENTION}",
)
_IS_IN_THE_FLUID = _any_of(
    r"(?:with|\+|co2 ?[/-]|containing|fractions? of|[\d%)] of|-expanded) ?\(?§",
    r"§ ?(?:\+|[/-] ?co2|-?modified|-?expanded)",
    r"solubilit.*§(?!-free)",
    MENTION,
)
_UNKNOWN_NAME = _any_of(
    rf"(?:with|\+|containing|^|¦|[(,]) ?¤ (?:of )?(?P<after>{_ANY_NAME})",
    rf"(?:with|\+|^|¦|:) ?(?P<before>{_ANY_NAME})[ ,(¦]+¤",
)
_NO_NAME = _any_of(MENTION, r"amount|content|solub\w+|ternary|\w+ed|with|and|the|for|was|were")
_IDLE_WORDS = re.compile(r"co2|\bsc|with|and|\bat\b|[mk]pa|bar|temp\w*|system")
_SUBSCRIPT = re.compile(r"\b([xyw])([a-z]{3,})")
_RESPECTIVE = re.compile(rf"(\d)(?:,| and|, and)(?= (?:[\d.]+,? (?:and )?)*[\d.]+ ?({_UNIT}))")
_PARTS_OF_100 = re.compile(rf"\b(\d\d?(?:\.\d+)?) ?[:/] ?(\d\d?(?:\.\d+)?),? ?(?={_KIND_AFTER})")
_OUTCOME = re.compile(r"\b(?:up to|reach\w*|exceed\w*|about|than|above|below|[ys] ?=) ?¤")
_HEADS = re.compile(r"(^|¦)¤(¦|$)|\by\d?\b")
_LARGEST = 0.5
"""A larger share is that of the solvent, or a purity."""


@attrs.frozen
class Blend:
    """A cosolvent's name, its amount, or both."""

    name: str = ""
    number: float | None = None
    unit: Amount = attrs.field(factory=Amount)

    @property
    def share(self) -> float | None:
        return None if self.number is None else self.number * self.unit.factor

    def __str__(self) -> str:
        if self.share is None:
            return f"with {self.name or SOME}"
        kind = {MOLE_FRACTION: "mol ", MASS_FRACTION: "wt "}.get(self.unit.basis or "", "")
        return f"{100 * self.share:g} {kind}% {self.name}".strip() if self.share else "no cosolvent"


PURE = Blend("", 0.0, Amount(MOLE_FRACTION))


def take_mixtures(words: str, heading: bool = False) -> tuple[tuple[Blend, ...], str]:
    """Those in some `plain` words, and the rest. "¦" parts the cells that the words came from.

    A `heading` such as "ethanol (mol %)" keeps its name, as it may head the amounts.
    """
    # A lost subscript, as in xEtOH.
    words = _SUBSCRIPT.sub(lambda m: f"{m[1]} {m[2]}" if LIQUIDS.match(m[2]) else m[0], words)
    words = _PARTS_OF_100.sub(_smaller_part, words)
    if "respectively" in words:
        words = _RESPECTIVE.sub(r"\1 \2 ;", words)
    written, marked = LIQUIDS.findall(words), LIQUIDS.sub("§", words)
    is_cued, is_present = _IS_IN_THE_FLUID.search(marked), _PRESENT.search(marked)
    names = list(dict.fromkeys(map(spelt_out, written)))
    amounts, rest = _take_amounts(marked, names)
    is_alone = not re.search(r"[^\W\d]{2}", _IDLE_WORDS.sub("", rest))
    has_basis = any(each.unit.basis for each in amounts)
    if amounts and not names:
        unknown = _UNKNOWN_NAME.search(rest)
        name = unknown and (unknown["after"] or unknown["before"])
        is_added = is_cued or is_present or is_alone or re.search(r"(with|\+) ?¤", rest)
        if name and not _NO_NAME.fullmatch(name) and (has_basis or "co2" in rest):
            names, rest = [name], rest.replace(name, "§")
        # "AARD (5 %)" and "it reaches 2 mol %" are no mixtures, whereas "y (5 %)" is.
        elif not is_added and (
            _OUTCOME.search(rest) if has_basis else not (heading and _HEADS.search(rest))
        ):
            amounts, rest = [], marked
    is_pure = _PURE.search(rest) is not None
    is_absent = re.search(r"(?<!with and )(?<!with or )\b(?:without|no|w/o) §", rest) is not None
    stated = amounts or is_present or (not heading and (is_cued or is_alone))
    if not stated or is_absent:
        names = []
    found = _paired(names, amounts) or ([Blend(SOME)] if is_present else [])
    # A unit that follows a cosolvent without an amount is not that of the solubility.
    left = " " if heading or amounts else " cosolvent "
    rest = _PURE.sub(" ", _PRESENT.sub(left, rest))
    if found:
        rest = re.sub(rf"(?:\b(?:with|containing|as a|as|of)|\+)? ?(?:[§¤]|{MENTION})", left, rest)
    for name in written:
        rest = rest.replace("§", name, 1)
    return (*[PURE] * is_pure, *found), rest.strip()


def _smaller_part(ratio: re.Match[str]) -> str:
    """The 3 % of "97:3 mol/mol"."""
    parts = float(ratio[1]), float(ratio[2])
    return f"{min(parts):g} % " if round(sum(parts), 6) == 100 else ratio[0]


def _take_amounts(marked: str, names: list[str]) -> tuple[list[Blend], str]:
    """In the order of the text. One of a list, such as "2, 4 and 6 mol %", has no number."""
    found: dict[int, Blend] = {}
    for pattern in _AMOUNTS:
        for match in list(pattern.finditer(marked)):
            part = match.groupdict()
            written = " ".join(part.get(key) or "" for key in ("unit", "inner", "after"))
            unit = parse_amount(written.replace("-", " "))
            unit = Amount(unit.basis, unit.power, unit.size)
            amount = Blend("", float(part["number"].replace(",", ".")), unit)
            if (amount.share or 0) >= _LARGEST:
                continue
            start, end = match.span()
            is_last = start == match.start("number") and _LIST_BEFORE.search(marked, 0, start)
            if is_last or _LIST_AFTER.match(marked, end):
                amount = Blend("", None, unit)
            if (name := (part.get("name") or "").strip("()")).isalpha():
                names += [name] * (not is_gas(name) and not _NO_NAME.fullmatch(name))
            found[start] = amount
            # The text keeps its length, so that the places of all patterns can be compared.
            kept = ("§¤" if "§" in match[0] else "¤").ljust(len(match[0]), "\0")
            marked = marked[:start] + kept + marked[end:]
    return [found[place] for place in sorted(found)], marked.replace("\0", "")


def _paired(names: list[str], amounts: list[Blend]) -> list[Blend]:
    if len(names) > 1 and len(amounts) != len(names):
        amounts = amounts * len(names) if len(amounts) == 1 else [Blend()] * len(names)
    elif len(names) < 2:
        amounts = amounts or [Blend()] * len(names)
        names = (names or [""]) * len(amounts)
    return [attrs.evolve(each, name=name) for name, each in zip(names, amounts, strict=True)]
