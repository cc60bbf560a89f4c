"""Finds the headings among the lines of text above some numbers."""

import itertools
from collections.abc import Sequence

import attrs

from scfframe.readers.headings import (
    DIMENSIONS,
    NAMES,
    Heading,
    Role,
    parse_heading,
    stated_conditions,
)
from scfframe.readers.numbers import Cell, Row, plain
from scfframe.readers.options import DataOptions

COLUMN_OPTIONS = {
    Role.TEMPERATURE: "temperature_column",
    Role.PRESSURE: "pressure_column",
    Role.SOLUBILITY: "solubility_column",
    Role.COSOLVENT_AMOUNT: "cosolvent_column",
}

_DEEPEST = 3
_SEARCHED = 8


@attrs.frozen
class Header:
    headings: tuple[Heading, ...]
    rows: tuple[int, ...]

    @property
    def score(self) -> int:
        """How much was understood."""
        return sum(
            1
            + bool(heading.unit or heading.amount.basis)
            + (heading.amount.factor != 1)
            + (bool(heading.conditions) and not heading.only_conditions)
            + any(role for role, _ in heading.conditions if heading.only_conditions)
            + (not heading.clear)
            for heading in self.headings
            if heading.role not in (Role.IGNORED, Role.CONSTANT)
        )

    @property
    def complete(self) -> bool:
        """Whether there is a column of conditions, and one of results."""
        numbers = sum(h.only_conditions and h.conditions[0][0] is None for h in self.headings)
        roles = [heading.role for heading in self.headings]
        results = roles.count(Role.SOLUBILITY) + roles.count(Role.LIQUID) - (numbers == 1)
        return results > 0 and (Role.TEMPERATURE in roles or Role.PRESSURE in roles)


def cell_text(cell: Cell) -> str:
    """A cell as it would be typed."""
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


def find_header(
    lines: Sequence[Row], width: int, options: DataOptions, aligned: bool
) -> Header | None:
    """The reading of up to three neighbouring lines as headings that explains the most.

    `width` is that of the row below them. Unless they are `aligned`, empty cells were lost.
    """
    texts = [(row, [cell_text(cell) for cell in cells]) for row, cells in lines[-_SEARCHED:]]
    # A label such as "T = 308 K" holds for the rows below it, not for a column.
    texts = [(row, cells) for row, cells in texts if not _is_label(cells, aligned)]
    if not aligned:
        texts = [(row, _gathered(cells, width)) for row, cells in texts]
    found = []
    for depth in range(1, _DEEPEST + 1):
        for start in reversed(range(len(texts) - depth + 1)):
            rows, stack = zip(*texts[start : start + depth], strict=True)
            if not aligned and depth > 1 and max(map(len, stack)) > width:
                continue
            header = Header(choose_columns(_merge(stack, aligned), options), rows)
            if header.complete:
                found.append(header)
    return max(found, key=lambda header: header.score, default=None)


def choose_columns(headings: Sequence[Heading], options: DataOptions) -> tuple[Heading, ...]:
    """`headings`, with the roles that the options give to columns."""
    result = list(headings)
    for role, key in COLUMN_OPTIONS.items():
        if (wanted := getattr(options, key)) is None:
            continue
        places = [i for i, h in enumerate(headings) if plain(h.text) == plain(wanted)]
        if not places and wanted.isdecimal() and len(wanted) < 6:
            places = [i for i in range(len(headings)) if i + 1 == int(wanted)]
        for place in places:
            heading = headings[place]
            if role in DIMENSIONS and heading.role is not role:
                # The unit of an unknown heading is its last word, as in "Oven (°C)".
                last = plain(heading.text).strip(")] ").translate(str.maketrans("([/_", "    "))
                heading = Heading(heading.text, role, last.rpartition(" ")[2])
                heading = heading if heading.clear else Heading(heading.text)
            result[place] = attrs.evolve(heading, role=role, chosen=True)
    return tuple(result)


def _is_label(cells: Sequence[str], aligned: bool) -> bool:
    filled = [cell for cell in cells if cell]
    if aligned and len(filled) > 1:
        return False
    if not aligned and any(parse_heading(cell).role in DIMENSIONS for cell in filled):
        return False
    return bool(stated_conditions(" ".join(filled)))


def _gathered(words: list[str], width: int) -> list[str]:
    """Joins the words of pasted headings such as "Density of CO2", if that gives `width` cells."""
    cells: list[str] = []
    for word in words:
        roles = {parse_heading(each).role for each in (*cells[-1:], word)}
        joined = " ".join([*cells[-1:], word])
        one_result = roles == {Role.SOLUBILITY} and not parse_heading(joined).conditions
        if cells and cells[-1][-1] not in ")]" and (roles == {Role.IGNORED} or one_result):
            cells[-1] = joined
        else:
            cells.append(word)
    return cells if len(words) > width == len(cells) else words


def _merge(stack: Sequence[Sequence[str]], aligned: bool) -> list[Heading]:
    width = max(map(len, stack))
    lines = [[*(cells if aligned else _spread(cells, width))] for cells in stack]
    lines = [cells + [""] * (width - len(cells)) for cells in lines]
    # A merged cell, or a heading typed once, spans the columns up to the next heading.
    for upper, lower in itertools.pairwise(lines):
        if _is_caption(upper[0], lower[0]):
            upper[0] = ""
        for place in range(1, width):
            if not upper[place] and lower[place] and _spans(upper[place - 1], lower[place]):
                upper[place] = upper[place - 1]
    return [_read_down([cell for cell in column if cell]) for column in zip(*lines, strict=True)]


def _is_caption(upper: str, lower: str) -> bool:
    """Whether `upper` is a sentence that happens to stand above the first heading."""
    above = parse_heading(upper)
    return parse_heading(lower).role in DIMENSIONS and bool(above.subject or not above.clear)


def _spans(upper: str, lower: str) -> bool:
    below = parse_heading(lower)
    return bool(parse_heading(upper).conditions or below.only_conditions or below.amount.replicate)


def _spread(cells: Sequence[str], width: int) -> Sequence[str]:
    """Places the temperatures of a line that has lost its tabs above their columns."""
    if not cells or not all(parse_heading(cell).only_conditions for cell in cells):
        return cells
    each, shared = divmod(width, len(cells))
    return [""] * shared + [cell for cell in cells for _ in range(each)]


def _read_down(cells: Sequence[str]) -> Heading:
    """One heading from the cells of a column, without those that only group or decorate."""
    alone = [parse_heading(cell) for cell in cells]
    for place, heading in enumerate(alone):
        if place and (heading.role in DIMENSIONS or heading.role in NAMES):
            return _read_down(cells[place:])
    joined = parse_heading(" ".join(cells))
    if len(cells) < 2 or (joined.role is not Role.IGNORED and joined.clear):
        return joined
    if any(h.role is not Role.IGNORED and not h.only_conditions for h in alone[1:]):
        return _read_down(cells[1:])
    if joined.role is alone[0].role or alone[-1].only_conditions:
        return joined
    return _read_down(cells[:-1])
