"""A value's conditions are all the labels that govern its cell, and the nearest of them wins.

From the nearest: a footnote whose mark it bears, a label over its columns alone, its heading, the
entries of its row, the labels above its row, the title, the sheet's name, and the other footnotes.
"""

import itertools
import re
from collections.abc import Iterable, Sequence

import numpy as np

from scfframe.base.arrays import Integers
from scfframe.base.spelling import plain
from scfframe.readers.account import quoted
from scfframe.readers.header import line_text
from scfframe.readers.headings import BLANKS_AS_ABOVE, BLANKS_NONE
from scfframe.readers.labels import Label, Line, in_force, read_label
from scfframe.readers.mixtures import PURE, SOME, Blend
from scfframe.readers.names import tidy_names
from scfframe.readers.numbers import DITTO, NOT_MEASURED, is_gap, marks_in, parse_number
from scfframe.readers.reading import Cell, cell_text, letter
from scfframe.readers.roles import LIQUIDS, NAMES, STATE, STATISTIC, Role, is_gas
from scfframe.readers.table import CellTable

_WORD = re.compile(r"(?i)[a-z]{2}")
_NOT_THE_FLUID = re.compile(r"(?i)wash|rins|collect|trap|analy|dilu|mobile|blank")
_REMARK = re.compile(r"(?i)remark|note|comment")
_GROUPS = re.compile(r"(?i)|iso(therm|bar)|series|conditions?|system")
_NONE = re.compile(r"(?i)[0.,%\s-]+|no(ne)?|pure.*|(sc-?)?co[2₂]|binary")
_MOST_ENTRIES = 500


def govern(table: CellTable, places: Sequence[int]) -> tuple[Integers, list[list[Line]], set[Line]]:
    """The labels of the results in the first of these columns, which are read together.

    That is each row's group; the labels of each group, the nearest first; and those that are
    nearer than a column that several results share.
    """
    size, footnotes = len(table.rows), {line.mark: line for line in table.footnotes if line.mark}

    def referred_to(text: str) -> list[Line]:
        return [footnotes[mark] for mark in marks_in(text) if mark in footnotes]

    def with_footnotes(lines: Iterable[Line]) -> list[Line]:
        return [each for line in lines for each in (*referred_to(line.text), line) if each.label]

    cell_marks = _cell_marks(table, footnotes) if any(f.label for f in footnotes.values()) else {}
    texts = [h.text for h in table.headings] + [a.text for _, a in table.labels if a.parts_rows]
    attached = {*itertools.chain(*map(referred_to, texts), *cell_marks.values())}
    general = [line for line in table.footnotes if line not in attached]
    headings = table.headings
    own = with_footnotes(Line(headings[i].text, headings[i].label, letter(i)) for i in places)

    starts = sorted({0, *(start for start, _ in table.labels if start < size)})
    placed: dict[int, list[Line]] = {}
    for start, line in table.labels:
        if line.columns is None or places[0] in line.columns:
            placed.setdefault(start, []).append(line)
    by_row = [column for place, column in cell_marks.items() if place in places]
    nearer = {*own, *(line for _, line in table.labels if line.columns is not None)}
    nearer |= {line for column in by_row for line in column if line}
    # Of the names of cosolvents in tables side by side, only its own govern it.
    others = set(table.places(*NAMES)) - set(places)
    by_row += [column for place, column in table.entries.items() if place not in others]

    above = []
    current: list[Line] = []
    for start in starts:
        current = in_force(current + placed.get(start, []))
        block = with_footnotes(reversed(current))
        spanning = [line for line in block if line.columns is not None]
        above.append([*spanning, *own, *(line for line in block if line.columns is None), *general])
    group = np.searchsorted(starts, np.arange(size), "right") - 1
    if not by_row:
        return group, above, nearer
    keys = list(zip(group.tolist(), *by_row, strict=True))
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    listed = [[*filter(None, in_row), *above[block]] for block, *in_row in numbers]
    # A column headed "pure CO2" is that, whichever cosolvent its row names.
    listed = [sorted(lines, key=lambda line: line not in nearer) for lines in listed]
    return np.array([numbers[key] for key in keys], dtype=np.intp), listed, nearer


def _cell_marks(table: CellTable, marked: dict[str, Line]) -> dict[int, list[Line | None]]:
    found = {}
    for place, cells in table.cells.items():
        numbers = {cell: parse_number(cell) for cell in set(cells)}
        lines = {cell: n and marked.get(n.suffix.lstrip("^")) for cell, n in numbers.items()}
        if any(lines.values()):
            found[place] = [lines[cell] for cell in cells]
    return found


def read_entries(table: CellTable) -> None:
    """The text in a row is a label too, as "CO2 + 4 mol % acetone" is under "System"."""
    margin = _margin(table)
    for place, cells in table.cells.items():
        heading = table.headings[place]
        is_unknown = heading.role is Role.IGNORED and not heading.told and place not in margin
        if heading.role is Role.COSOLVENT:
            labels = {text: _cosolvent(text, table) for text in _texts(cells)}
        elif heading.role is Role.SOLVENT:
            labels = {text: _fluid(text) for text in _texts(cells)}
        elif is_unknown and not _NOT_THE_FLUID.search(heading.text):
            labels = _unknown(table, place)
        else:
            continue
        lines: dict[Cell, Line] = {text: Line(text, each) for text, each in labels.items() if each}
        if any(heading.role is Role.COSOLVENT or not is_gas(line.text) for line in lines.values()):
            holding = cells if _REMARK.search(heading.text) else held(table, place)
            table.entries[place] = list(map(lines.get, holding))


def _texts(cells: Sequence[Cell]) -> list[str]:
    return [cell for cell in dict.fromkeys(cells) if isinstance(cell, str) and not is_gap(cell)]


def _cosolvent(text: str, table: CellTable) -> Label:
    if any(each.number is not None for each in read_label(text).mixtures):
        return Label(mixtures=read_label(text).mixtures)
    (name,) = tidy_names([text], Role.COSOLVENT, table.account)
    return Label(mixtures=(Blend(SOME if name.lower() == "yes" else name) if name else PURE,))


def _fluid(text: str) -> Label:
    """A solvent's name says more only where it is a gas's, pure or with a cosolvent."""
    label = read_label(text)
    has_gas = is_gas(dict(label.facts).get(Role.SOLVENT, ""))
    return label if label.mixtures and (has_gas or label.mixtures == (PURE,)) else Label()


def _unknown(table: CellTable, place: int) -> dict[str, Label]:
    """Under a heading that is not known, "3 %" could be anything, unless it is among mixtures."""
    heading, texts = table.headings[place].text, _texts(table.cells[place])
    names_states = _GROUPS.fullmatch(heading) and not table.by_role.keys() >= set(STATE)
    texts = [text for text in texts if _WORD.search(text) or (names_states and text[-1].isalpha())]
    if len(texts) > _MOST_ENTRIES:
        return {}
    texts = [text for text in texts if not STATISTIC.match(text)]
    said = {text: read_label(text) for text in texts if plain(text) not in NOT_MEASURED}
    named = {text for text in said if any(m.name or m == PURE for m in said[text].mixtures)}
    labels = {}
    for text, label in said.items():
        mixtures = label.mixtures if text in named else ()
        if not mixtures and len(said) > 1 and "+" in text and label.doubts:
            mixtures = label.mixtures or (Blend(label.doubts[0]),)
        elif not mixtures and named and not _REMARK.search(heading):
            mixtures = label.mixtures or (Blend(SOME),)
        is_used = label.bare and (mixtures or names_states)
        labels[text] = Label(label.facts if is_used else (), mixtures)
        if not labels[text] and "+" not in text and LIQUIDS.search(text.lower()):
            unused = f"{quoted(text)}, in column {letter(place)}, was not used."
            table.account.warn(unused, "label-unused")
    return labels


def _margin(table: CellTable) -> list[int]:
    """The columns with no heading beyond an empty one, whose text need not be about its row."""
    unheaded = [place for place in table.cells if not any(h.text for h in table.headings[place:])]
    places = list(itertools.dropwhile(lambda place: not table.is_empty(place), unheaded))
    rows = itertools.islice(zip(*(table.cells[i] for i in places), strict=True), _MOST_ENTRIES)
    notes = [text for text in map(line_text, set(rows)) if _WORD.search(text) or "x3" in text]
    notes = [text for text in notes if any(m != PURE for m in read_label(text).mixtures)]
    if notes and not any(table.headings[place].told for place in places):
        cause = f"a note in the margin, {quoted(min(notes))}, speaks of a cosolvent."
        remedy = "Put it above the rows that it holds for, or say that it is to be ignored."
        raise table.account.offer(cause, remedy, table.account.correction(places[1]))
    return places


def is_written_once(cells: Sequence[Cell]) -> bool:
    """Whether a column looks as if a value is written only where it changes."""
    gaps = set(filter(is_gap, set(cells)))
    if not gaps or cells[0] in gaps:
        return False
    repeats = any(a == b and a not in gaps for a, b in itertools.pairwise(cells))
    return not repeats and 3 * sum(cell in gaps for cell in cells) >= len(cells)


def filled(cells: Sequence[Cell], labels: dict[int, str]) -> list[Cell]:
    """`cells`, with each gap taking the last value or label above it."""
    result: list[Cell] = []
    last: Cell = ""
    for place, cell in enumerate(cells):
        last = labels.get(place, last) if is_gap(cell) else cell
        result.append(last)
    return result


def centred(cells: Sequence[Cell], other: Sequence[Cell]) -> list[Cell]:
    """`cells` filled in, if they have one value midway down each run of the `other` state."""
    if not is_gap(cells[0]):
        return []
    starts = [place for place, cell in enumerate(other) if cell == other[0]]
    runs = [cells[start:end] for start, end in itertools.pairwise([*starts, len(cells)])]
    written = [[cell for cell in run if not is_gap(cell)] for run in runs]
    if len(runs) < 2 or any(len(values) != 1 for values in written):
        return []
    return [values[0] for run, values in zip(runs, written, strict=True) for _ in run]


def held(table: CellTable, place: int) -> Sequence[Cell]:
    """A column of cosolvents, in which one written once holds for its group.

    A blank could also mean that there is none, which the states in the group tell.
    """
    cells, heading, account = table.cells[place], table.headings[place], table.account
    ends = {start: "" for start, line in table.labels if line.label.mixtures}
    first = next((i for i, cell in enumerate(cells) if not is_gap(cell)), 0)
    if BLANKS_AS_ABOVE in heading.told or any(cell in cells for cell in DITTO):
        return filled(cells, ends)
    if table.in_memory or BLANKS_NONE in heading.told or not is_written_once(cells[first:]):
        return cells
    result, amounts = filled(cells, ends), table.places(Role.COSOLVENT_AMOUNT)
    if any(not any(map(is_gap, table.cells[i][first:])) for i in amounts):
        return result
    written = [cell_text(cell) for cell in cells if not is_gap(cell)]
    says_none = any(map(_NONE.fullmatch, written))
    state = [filled(table.cells[i], {}) for i in table.places(*STATE)]
    others = [filled(table.cells[i], {}) for i in table.places(*NAMES) + amounts]
    block = np.searchsorted([start for start, _ in table.labels], np.arange(len(cells)), "right")
    points = set(zip(block.tolist(), result, *state, *others, strict=True))
    is_distinct = says_none or len(points) == len(cells)
    # A label that was centred in its group does not stand where the states start again.
    if is_distinct and all(column[first] == column[0] for column in state):
        if not says_none and (first or len(written) == 1):
            text = f"Blank cells of {quoted(heading.text)} were filled from above."
            account.warn(f"{text} Write 0 where there is no cosolvent.", "cosolvent-filled")
        return result
    if first and not is_distinct:
        return cells
    raise account.offer(
        f"a blank under {quoted(heading.text)} could mean the cosolvent above it, or none.",
        "Write each on the first row that it holds for, and 0 for none. Or say which is meant.",
        *(account.correction(place, answer) for answer in (BLANKS_AS_ABOVE, BLANKS_NONE)),
    )
