"""Nothing is passed over in silence: what was not used is a caution, or else a question."""

import re
from collections.abc import Sequence

import attrs

from scfframe.base.composition import FRACTIONS, Amount
from scfframe.base.spelling import plain
from scfframe.errors import InputError
from scfframe.readers.account import IGNORE, Account, quoted
from scfframe.readers.arrangement import DENSITY
from scfframe.readers.labels import TITLE, Label, Line, statements
from scfframe.readers.mixtures import MENTION, Blend
from scfframe.readers.names import known_substance
from scfframe.readers.options import option
from scfframe.readers.reading import letter
from scfframe.readers.roles import LIQUIDS, RESULTS, Role, substance_key
from scfframe.readers.series import ColumnSeries
from scfframe.readers.table import SAMPLED, CellTable, Kind

_NAME = re.compile(r"(?i)(?!sheet|table|run|data|exp|result|raw)[\w(),'+ -]{4,60}")
_DERIVED = re.compile(r"(?i)purity|yield|recover|enhance|factor|effect|ratio|mean|average")
_RATIO = re.compile(r"[\d.,]+ ?[:/] ?[\d.,]+")
_MOST_LOOKED_UP = 50
_ALIKE = 30
"""A column within this factor of the solubilities could be more of them."""
_EXAMPLE = "3 mol % ethanol"


def name_substances(tables: Sequence[CellTable], several_sheets: bool) -> None:
    """A substance whose name alone heads a block or a sheet is the solute, or else added to it."""
    lines = list(dict.fromkeys(line for table in tables for _, line in table.labels))
    names = [
        line
        for line in lines
        if Role.SOLUTE not in line.label.topics and _NAME.fullmatch(line.label.rest)
        if (line.row or several_sheets) and not TITLE.match(line.text)
    ]
    if not any(line.parts_rows or not line.row for line in names):
        return
    if len(names) == 1 and not names[0].label and _has_mixture_blocks(lines):
        return
    solutes = {substance_key(name) for _, name in statements(lines, Role.SOLUTE)}
    for line in names[:_MOST_LOOKED_UP]:
        label = line.label
        name = label.rest if label else line.text
        if not known_substance(name):
            continue
        if solutes and line.row and not label and substance_key(name) not in solutes:
            line.label = Label(mixtures=(Blend(name),))
        else:
            facts = (*label.facts, (Role.SOLUTE, name))
            line.label = attrs.evolve(label, facts=facts, rest="", doubts=())


def _has_mixture_blocks(lines: Sequence[Line]) -> bool:
    return any(line.row and line.label.bare and line.label.mixtures for line in lines)


def audit_labels(tables: Sequence[CellTable], names: set[str], account: Account) -> None:
    """`names` are those of the substances that were read."""
    keys = set(map(substance_key, names))
    used: dict[int, list[str]] = {}
    lines = list(dict.fromkeys(line for table in tables for line in table.lines))
    has_blocks = _has_mixture_blocks(lines)
    for line in lines:
        label, text = line.label, quoted(line.text, 90)
        for topic in line.overruled.keys() - line.agreed:
            _disagree(line, topic, account)
        where = f"Row {line.row}" if line.row else "The name"
        where += f" of sheet {quoted(account.sheet)}" * (account.one_of_several or not line.row)
        doubts = [doubt for doubt in label.doubts if substance_key(doubt) not in keys]
        units = [unit for role, unit in label.units if role not in (*line.agreed, *line.overruled)]
        # Where lines name the mixtures of blocks, one that says nothing may end a mixture.
        says_nothing = not (label or label.bare or TITLE.match(line.text))
        is_doubtful = doubts or (has_blocks and line.parts_rows and says_nothing)
        if is_doubtful and (line.parts_rows or (account.one_of_several and not line.row)):
            cause = f"{text}, of {line.place}, was not understood and may change the rows below."
            raise _ask_about(cause, line.place, _EXAMPLE, account)
        is_told_apart = label.bare or line.agreed & {Role.SOLUTE, Role.SOURCE, None}
        if doubts or any(isinstance(unit, Amount) and unit.factor != 1 for unit in units):
            remedy = "If it holds for the points, say so in their heading."
            account.warn(f"{where}, {text}, was not used in full. {remedy}", "label-unused")
        elif line.parts_rows and not is_told_apart:
            account.warn(
                f"{where}, {text}, was not {'all ' * bool(label)}understood, and the rows below it "
                "are read as more of the same system. If they are of another solute or cosolvent, "
                "say so in a column.",
                "label-not-understood",
            )
        if line.agreed and line.row:
            used.setdefault(line.row, []).append(label.in_words(line.agreed))
    for row, meanings in used.items():
        account.grids[account.sheet].marks[row] = ("label", "", " | ".join(meanings))
    kept = [e for e in account.passed_over if e.sheet != account.sheet or e.row not in used]
    account.passed_over[:] = kept


def audit_columns(table: CellTable, every: Sequence[ColumnSeries]) -> None:
    """Of a column that was not read, but could hold more points or an amount of cosolvent."""
    if table.kind is not Kind.SOLUBILITY:
        return
    used = {*table.entries, *table.constants()}
    for each in every:
        used |= {*each.places.values(), *each.runs, *each.amounts}
        if table.headings[each.lead].label.doubts:
            raise _ask_of(table, each.lead, "was not understood in full", _EXAMPLE)
    has_amounts = any(each.amounts for each in every) or any(m.number for m in table.mixtures)
    for place, heading in enumerate(table.headings):
        if place in used or heading.told or heading.role not in (*RESULTS, Role.IGNORED):
            continue
        ratios = map(_RATIO.fullmatch, map(str, table.cells.get(place, [])[:SAMPLED]))
        if any(table.numbers(place)) or any(ratios):
            _as_cosolvent(table, place, has_amounts)
            _as_points(table, place)


def _as_cosolvent(table: CellTable, place: int, has_amounts: bool) -> None:
    heading = table.headings[place]
    text = plain(heading.text.replace("_", " "))
    is_named = heading.role is Role.IGNORED and (LIQUIDS.search(text) or re.search(MENTION, text))
    is_share = heading.amount.basis in FRACTIONS and heading.role is not Role.SOLUBILITY
    is_another = is_share and heading.description not in ("", "co2")
    if _DERIVED.search(text) or not (is_named or is_share) or (has_amounts and not is_another):
        return
    if is_named or table.is_setting(place):
        raise _ask_of(table, place, "may be the amount of a cosolvent", Role.COSOLVENT_AMOUNT)
    typed = f"If it is one, give {option('cosolvent_column', heading.text)}."
    text = f"{quoted(heading.text)} was not read as an amount of cosolvent."
    table.account.warn(text, "column-ignored", typed=typed)


def _as_points(table: CellTable, place: int) -> None:
    account, options = table.account, table.account.options
    heading, read = table.headings[place], [table.headings[lead] for lead in table.leads]
    is_named = heading.description not in ("", "solute", "co2", plain(options.solute or ""))
    is_new = bool(heading.label) and heading.label not in [each.label for each in read]
    text, doubt = f"{quoted(heading.text)} was ignored", "may hold more points"
    typed = f"If that is right, give {option('read_as', account.correction(place))}."
    if heading.role is Role.SOLUBILITY and is_named and not heading.amount.symbol:
        text += ", so the points are read as having none of it."
        account.warn(text, "column-ignored", typed=typed)
    elif options.solubility_column is None and _could_be_points(table, place):
        if is_named and any(each.label.mixtures for each in read):
            raise _ask_of(table, place, doubt, f"3 mol % {heading.description}")
        if is_new and heading.role in RESULTS and not heading.is_vague:
            raise _ask_of(table, place, doubt, f"solubility; {read[0].amount.unit}")
        if is_new or (is_named and not options.solute):
            account.warn(f"{text}, though it {doubt}.", "column-ignored", typed=typed)


def _could_be_points(table: CellTable, place: int) -> bool:
    """Where no heading names the quantity, a column of like numbers under a name could be."""
    heading, text, lead = table.headings[place], table.headings[place].text, table.leads[0]
    if heading.role in RESULTS or not table.headings[lead].only_conditions:
        return heading.role in RESULTS
    is_other = heading.amount.basis or DENSITY.search(plain(text)) or _DERIVED.search(text)
    own, read = table.typical(place), table.typical(lead)
    return not is_other and read / _ALIKE < own < read * _ALIKE


def _disagree(line: Line, topic: Role | None, account: Account) -> None:
    """A title may speak of more than this table. A label that says nothing else cannot."""
    winner = line.overruled[topic]
    cause = f"{quoted(line.text, 90)} and {quoted(winner.text)} disagree on the {topic}."
    has_amount = topic is Role.COSOLVENT and any(each.number for each in line.label.mixtures)
    is_firm = line.label.bare and topic not in (Role.SOLUTE, Role.SOURCE)
    if has_amount or (is_firm and substance_key(line.text) != "co2"):
        choices = [_ignoring(each.place, account) for each in (line, winner) if not each.is_cell]
        raise account.offer(cause, "Correct one, or say which to ignore.", *choices)
    account.warn(f"{cause} The second was followed.", "labels-disagree")


def _ignoring(place: str, account: Account) -> str:
    return account.correction(place, IGNORE + " its name" * place.startswith("sheet "))


def _ask_of(table: CellTable, place: int, doubt: str, example: str) -> InputError:
    cause = f"{quoted(table.headings[place].text)}, in column {letter(place)}, {doubt}."
    return _ask_about(cause, letter(place), example, table.account)


def _ask_about(cause: str, place: str, example: str, account: Account) -> InputError:
    told, ignored = account.correction(place, example), _ignoring(place, account)
    remedy = f"Say what it is, as in '{example}', or that it is to be ignored."
    return account.ask(cause, "read_as", [ignored], remedy, told, ignored)
