"""Finds the headings among the lines of text above some numbers."""

import itertools
import re
from collections.abc import Sequence

import attrs

from scfframe.readers.account import Account
from scfframe.readers.headings import Heading, corrected, no_headings, parse_heading
from scfframe.readers.labels import TITLE, read_label
from scfframe.readers.numbers import is_plain_number
from scfframe.readers.reading import Cell, Row, cell_text
from scfframe.readers.roles import DIMENSIONS, NAMES, RESULTS, STATE, Role

_MIXTURES = re.compile(r"(?i)(mixture|system|co-?solvent|modifier)s?$")
_DEEPEST = 4
_SEARCHED = 8


def is_complete(headings: Sequence[Heading], melting: bool = False) -> bool:
    """Whether there is a column of conditions, and one of results."""
    roles = [heading.role for heading in headings]
    results = [heading for heading in headings if heading.role in RESULTS]
    if not results and Role.PRESSURE in roles:
        return melting if Role.TEMPERATURE in roles else Role.MELTING_POINT in roles
    is_sure = len(results) > 1 or any(not heading.is_vague for heading in results)
    # With a row for each mixture, the states may all stand in labels.
    has_states = sum(bool(heading.label.topics & set(STATE)) for heading in results) > 1
    by_mixture = has_states and any(_MIXTURES.match(heading.text) for heading in headings)
    return is_sure and (by_mixture or any(role in roles for role in STATE))


def line_text(cells: Sequence[Cell]) -> str:
    """The cells of a line as one label. "Solvent" beside "CO2" reads as "Solvent: CO2"."""
    texts = [text for cell in cells if (text := cell_text(cell))]
    if len(texts) > 1 and (texts[0].endswith(":") or _is_key(texts)):
        texts[:2] = [f"{texts[0].rstrip(':')}: {texts[1]}"]
    return "\t".join(texts)


def _is_key(texts: Sequence[str]) -> bool:
    others = {parse_heading(text).role for text in texts[1:]}
    is_name = parse_heading(texts[0]).role in NAMES
    return is_name and len(texts) < 4 and not others & {*NAMES, *STATE}


def spans(cells: Sequence[Cell], below: Sequence[str]) -> dict[int, range]:
    """The columns under each of a line's cells: from it to the next, or the group that it is in."""
    starts = [place for place, cell in enumerate(cells) if cell != ""]
    shift = 0
    if len(starts) > 1 and starts[-1] < len(below):
        # A label that is centred, not merged, has some of its columns on its left.
        room = min(starts[0], *(b - a - 1 for a, b in itertools.pairwise(starts)))
        while (
            shift < room
            and len(left := {below[start - shift - 1] for start in starts}) == 1
            and all(left)
        ):
            shift += 1
    edges = [max(start - shift, 0) for start in starts] + [max(len(below), len(cells))]
    return {start: range(edges[i], edges[i + 1]) for i, start in enumerate(starts)}


def find_header(
    lines: Sequence[Row], width: int, account: Account, aligned: bool
) -> tuple[tuple[Heading, ...], tuple[int, ...]]:
    """The reading of a few neighbouring lines as headings that explains the most, and their rows.

    `width` is that of the row below them. Unless they are `aligned`, empty cells were lost.
    """
    texts: list[tuple[int, list[str]]] = []
    below: list[str] = []
    for row, line in reversed(lines[-_SEARCHED:]):
        if not _is_label(cells := list(map(cell_text, line)), below, aligned):
            texts.insert(0, (row, cells if aligned else _gathered(cells, width)))
            below = cells
    found = []
    for depth in range(1, _DEEPEST + 1):
        for start in reversed(range(len(texts) - depth + 1)):
            rows, stack = zip(*texts[start : start + depth], strict=True)
            if not aligned and depth > 1 and max(map(len, stack)) > width:
                continue
            headings = corrected(_merge(stack, aligned), account)
            # Bare numbers are no headings if a line of words stands between them and the rows.
            is_cut_off = any(sum(map(bool, cells)) > 1 for _, cells in texts[start + depth :])
            is_vague = {h.is_vague for h in headings if h.role in RESULTS} == {True}
            # Under the heading of a pressure, "308 K" starts a label of the rows below.
            is_label = depth > 1 and any(
                h.role in STATE and own.only_conditions and not own.is_vague
                for h, own in zip(headings, map(parse_heading, stack[-1]), strict=False)
            )
            is_doubtful = is_label or (is_cut_off and is_vague)
            if is_complete(headings, account.melting) and not is_doubtful:
                found.append((headings, rows))
    return max(found, key=lambda header: _score(header[0]), default=((), ()))


def _score(headings: Sequence[Heading]) -> int:
    """How much was understood."""
    return sum(
        1
        + bool(heading.unit or heading.amount.basis)
        + (heading.amount.factor != 1)
        + (bool(heading.label) and not heading.only_conditions)
        + sum(bool(role) for role, _ in heading.label.facts)
        + sum(bool(m.name) + (m.number is not None) for m in heading.label.mixtures[:1])
        + (not heading.clear)
        for heading in headings
        if heading.role not in (Role.IGNORED, Role.CONSTANT)
    )


def refuse_sideways(lines: Sequence[Row], so_far: Sequence[Row], account: Account) -> None:
    """Rows of temperatures and of pressures must not pass for the headings of columns."""

    def roles(rows: Sequence[Row]) -> dict[str, str]:
        starts = [str(c[0]) for _, c in rows if len(c) > 2 and all(map(is_plain_number, c[1:3]))]
        return {parse_heading(start).role: start for start in starts if not is_plain_number(start)}

    if roles(lines).keys() >= set(STATE):
        if roles(so_far).keys() & set(RESULTS):
            raise account.error("the table runs sideways.", "Give each quantity a column.")
        raise no_headings(roles(so_far), "", account)


def _is_label(cells: Sequence[str], below: Sequence[str], aligned: bool) -> bool:
    """Whether a line holds for all the rows below it, as "T = 308 K" does, not for some columns."""
    filled = [cell for cell in cells if cell]
    label = read_label(line_text(cells) if aligned else " ".join(cells))
    is_long = len(filled[0].split()) > 3 or filled[0][:3].lower() == "tab"
    if is_long and TITLE.match(filled[0] if aligned else " ".join(cells)):
        return True
    if not aligned:
        is_several = len(label.mixtures) > 1 and label.bare
        has_heading = any(parse_heading(cell).role in DIMENSIONS for cell in filled)
        return bool(label.topics) and not is_several and not has_heading
    if len(filled) == 1:
        place = cells.index(filled[0])
        if label.topics:
            # It is one column's own if that column would otherwise repeat another.
            return not (place < len(below) and below[place] and below[place] in below[:place])
        # A line that starts at the table's left edge is about all of it.
        heading, lower = parse_heading(filled[0]), parse_heading("".join(below[place : place + 1]))
        is_first = not place or (not any(below[:place]) and lower.role in (*STATE, *NAMES))
        return is_first and not (heading.role in (*DIMENSIONS, *NAMES) and heading.clear)
    topics = [topic for cell in filled for topic in read_label(cell).topics - {Role.SOLVENT}]
    return bool(label.topics) and label.bare and not label.units and len(set(topics)) == len(topics)


def _gathered(words: list[str], width: int) -> list[str]:
    """Joins the words of pasted headings such as "Density of CO2", if that gives `width` cells."""
    cells: list[str] = []
    for word in words:
        own = [parse_heading(each) for each in (*cells[-1:], word)]
        roles = {Role.IGNORED if h.is_vague and h.label.mixtures else h.role for h in own}
        joined = " ".join([*cells[-1:], word])
        one_result = roles == {Role.SOLUBILITY} and not parse_heading(joined).label
        if cells and cells[-1][-1] not in ")]" and (roles == {Role.IGNORED} or one_result):
            cells[-1] = joined
        else:
            cells.append(word)
    return cells if len(words) > width == len(cells) else words


def _merge(stack: Sequence[Sequence[str]], aligned: bool) -> list[Heading]:
    width = max(map(len, stack))
    lines = [[*(cells if aligned else _spread(cells, width))] for cells in stack]
    lines = [cells + [""] * (width - len(cells)) for cells in lines]
    columns: list[list[str]] = [[cell] for cell in lines[-1]]
    # A merged cell, or a heading typed once, spans the columns up to the next heading.
    for depth in reversed(range(len(lines) - 1)):
        upper, below = lines[depth], [" ".join(filter(None, column)) for column in columns]
        for start, span in spans(upper, below).items():
            for place in span:
                begins = any(line[place] for line in lines[:depth]) and place > start
                if place == start or (not begins and _is_under(upper[start], below[place])):
                    columns[place].insert(0, upper[start])
                elif place > start:
                    break
    return [_read_down(list(dict.fromkeys(filter(None, column)))) for column in columns]


def _is_under(upper: str, lower: str) -> bool:
    above, below = parse_heading(upper), parse_heading(lower)
    if not lower or above.label or below.only_conditions or below.amount.replicate:
        return bool(lower)
    # Beside "pure CO2", the name of any other column of "10^5 y" may be that of a cosolvent.
    is_name = below.role is Role.IGNORED and re.fullmatch(r"[\w,-]{4,}( acid)?", lower)
    return above.role in RESULTS and bool(is_name)


def _spread(cells: Sequence[str], width: int) -> Sequence[str]:
    """Places the temperatures of a line that has lost its tabs above their columns."""
    if not cells or not all(parse_heading(cell).only_conditions for cell in cells):
        return cells
    each, shared = divmod(width, len(cells))
    return [""] * shared + [cell for cell in cells for _ in range(each)]


def _read_down(cells: Sequence[str]) -> Heading:
    """One heading from the cells of a column. Those that only group still give their conditions."""
    heading = _meaning(cells)
    if heading.role not in RESULTS or len(cells) < 2:
        return heading
    whole = parse_heading("\t".join(cells))
    if whole.label.mixtures or whole.label.facts:
        return attrs.evolve(heading, label=whole.label)
    unused = [read_label(cell) for cell in cells if cell not in heading.text]
    doubts = tuple(doubt for label in unused for doubt in label.doubts)
    return attrs.evolve(heading, label=attrs.evolve(heading.label, doubts=doubts))


def _meaning(cells: Sequence[str]) -> Heading:
    alone = [parse_heading(cell) for cell in cells]
    for place, heading in enumerate(alone):
        if place and (heading.role in DIMENSIONS or heading.role in NAMES):
            return _meaning(cells[place:])
    joined = parse_heading("\t".join(cells))
    if len(cells) < 2 or (joined.role is not Role.IGNORED and joined.clear):
        return joined
    if any(h.role is not Role.IGNORED and not h.only_conditions for h in alone[1:]):
        return _meaning(cells[1:])
    if joined.role is alone[0].role or alone[-1].only_conditions:
        return joined
    if alone[0].only_conditions:
        return _meaning(cells[1:])
    return _meaning(cells[:-1])
