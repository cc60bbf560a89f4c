"""Each point's cosolvent, from the labels that govern it and any column of amounts."""

import math
import re
from collections.abc import Sequence

import attrs
import numpy as np

from scfframe.base.arrays import Floats, Texts
from scfframe.base.composition import FRACTIONS, MOLE_FRACTION, Amount
from scfframe.errors import InputError
from scfframe.readers.account import IGNORE, Account, quoted
from scfframe.readers.governing import held
from scfframe.readers.labels import Line
from scfframe.readers.mixtures import PURE, SOME, Blend
from scfframe.readers.names import repeated
from scfframe.readers.numbers import is_gap, measured, parse_columns
from scfframe.readers.options import option
from scfframe.readers.quantities import check_cosolvent_unit, given_unit
from scfframe.readers.roles import STATE, Role, substance_key
from scfframe.readers.series import ColumnSeries

_AMOUNT = Role.COSOLVENT_AMOUNT
_LEAVE_OUT = "Leave out --cosolvent-fraction (in a study, cosolvent_fraction under [data])."
_SWEEPING = re.compile(
    r"\b(?:an?|all|aside|measure\w*|experiments?|runs|made|w?ere|was|are|used?|added|contain\w*|"
    r"carried|out|obtained|performed|as|by|conc\w*|note|standard|combined|expanded)\b"
)
"""With no other words than these, a footnote is about all the points."""
_IMPURE = re.compile(r"aqueous|residual|[<≤]|\b99\.\d")
_NOMINAL = 0.2
"""A title's amount may be this far from the measured ones."""


@attrs.frozen(eq=False)
class Cosolvents:
    """For each row. A fraction is NaN where it is not known."""

    names: Texts
    fractions: Floats
    basis: Texts


def cosolvents(series: ColumnSeries) -> Cosolvents:
    """The rows whose amount is missing are left out."""
    account, options, size = series.account, series.account.options, len(series.usable)
    series.names(Role.COSOLVENT)
    column = _from_columns(series)
    heading = series.table.headings[series.amounts[0]].text if column else ""
    if column and options.cosolvent_fraction is not None:
        raise account.error(f"{quoted(heading)} gives the amount of cosolvent.", typed=_LEAVE_OUT)
    names, fractions, basis = repeated("", size), np.zeros(size), repeated(MOLE_FRACTION, size)
    is_silent = column is None and not series.table.mixtures
    for lines, group in zip(series.lines, series.rows, strict=True):
        rows, used = group, group[series.usable[group]]
        said, source = _nearest(lines) if len(used) else (None, None)
        if said and said.number is None and series.in_liquid and column is None:
            said = None
        names[rows] = said.name if said else ""
        has_amount = said is not None and said.number is not None
        if column and not (has_amount and source in series.own):
            in_row = source is not None and source.is_cell
            fractions[rows], basis[rows] = column.fractions[rows], column.basis[rows]
            if not (in_row and said and said.name):
                names[rows] = np.where(column.names[rows] != "", column.names[rows], names[rows])
            blank = np.isnan(fractions[rows])
            if in_row and said and said.number == 0 and _AMOUNT in series.cells:
                blank |= np.array([is_gap(series.cells[_AMOUNT][i]) for i in rows.tolist()])
            # A blank amount is none, unless a label gives it or its row names a cosolvent.
            rows = rows[blank]
            fractions[rows] = np.nan if in_row else 0.0
            said = said if has_amount and len(rows) else None
        if said and source:
            _ask_which(said, source, lines, series)
            fractions[rows], basis[rows] = _amount(said, source, lines, account)
        elif is_silent and options.cosolvent_fraction is not None:
            fractions[rows], basis[rows] = _given(account)
        if source:
            read = set(zip(names[used], fractions[used].tolist(), basis[used], strict=True))
            _record(lines, read, Line(heading) if column else source)
    if options.cosolvent and is_silent and options.cosolvent_fraction is None:
        text = "A cosolvent is mentioned but its amount is not"
        text += ", so the points were read as having none."
        typed = f"If they had some, give {option('cosolvent_fraction', '0.03')}."
        account.warn(text, "cosolvent-unstated", typed=typed)
    series.leave_out(np.isnan(fractions), f"the {_AMOUNT} is missing")
    return Cosolvents(names, fractions, basis)


def _from_columns(series: ColumnSeries) -> Cosolvents | None:
    """What the columns of amounts give, with NaN for a blank."""
    columns = (_column(series, place) for place in series.amounts)
    if (first := next(columns, None)) is None:
        return None
    for own in columns:
        rows = own.fractions > 0
        reason = "it has both {} and {}, and only one cosolvent can be modelled"
        reasons = list(map(reason.format, first.names, own.names))
        series.leave_out(rows & (first.fractions > 0), reasons)
        first.names[rows], first.fractions[rows] = own.names[rows], own.fractions[rows]
        first.basis[rows] = own.basis[rows]
    return first


def _column(series: ColumnSeries, place: int) -> Cosolvents:
    table, account, heading = series.table, series.account, series.table.headings[place]
    cells, beside = held(table, place), [each.cells for each in series.numbers.values()]
    numbers = next(parse_columns([cells, *beside], account))
    found = series.read_amounts(_AMOUNT, _AMOUNT, place, numbers)
    unread = np.isnan(found.values)
    series.refuse(measured(cells, unread), _AMOUNT, cells)
    blank = np.array(list(map(is_gap, cells))) if unread.any() else unread
    if blank.any() and len(series.amounts) == 1 and not (table.entries or heading.told):
        if (found.values == 0).any():
            series.refuse(blank, _AMOUNT, cells)
        elif not blank.all():
            text = f"The amount of cosolvent is blank in {table.where(blank)}, and was read as 0."
            account.warn(text, "cosolvent-blank")
    return Cosolvents(repeated(heading.subject, len(cells)), found.values, found.basis)


def _nearest(lines: Sequence[Line]) -> tuple[Blend | None, Line | None]:
    """The nearest name, with the nearest amount that can be its own, and the line of that."""
    lines = [line for line in lines if line.label.mixtures]
    if not lines:
        return None, None
    first = lines[0].label.mixtures
    named = ({each.name for each in line.label.mixtures} - {"", SOME} for line in lines)
    names = next(filter(None, named), set())
    name = names.pop() if len(names) == 1 else ""
    if all(each.number == 0 for each in first):
        return attrs.evolve(PURE, name=name), lines[0]
    # "With and without acetone" leaves it to something nearer to say which.
    for line in () if any(each.number == 0 for each in first) else lines:
        own = [m for m in line.label.mixtures if m.number != 0 and _may_be(m.name, name)]
        if len({(m.number, m.unit) for m in own}) == 1 and own[0].number is not None:
            return attrs.evolve(own[0], name=name), line
    return Blend(name), lines[0]


def _ask_which(said: Blend, source: Line, lines: list[Line], series: ColumnSeries) -> None:
    """A text may name several mixtures or no cosolvent, or speak of some points only."""
    account, table, label = series.account, series.table, source.label
    if said.number == 0 or account.options.cosolvent_fraction is not None:
        return
    offered = [str(each) for each in label.mixtures if each.number is not None]
    is_nearest = source is next(line for line in lines if line.label.mixtures)
    is_remark = is_nearest and source in table.footnotes and source not in series.own
    is_partial = _SWEEPING.sub("", label.rest).strip() or label.topics & set(STATE)
    text, remedy = quoted(source.text, 90), "Put each mixture above its rows, or in its heading."
    if said.number is None and (len(label.mixtures) > 1 or label.mixtures[0].unit.basis):
        cause = f"{text} names several mixtures or cosolvents."
        if len(table.leads) == 1 and account.options.solubility_column is None:
            example = option("read_as", account.correction(f"row {table.rows[0]}", "pure"))
            remedy += " A point with two cosolvents cannot be modelled."
            raise account.error(cause, remedy, f"Or say what holds from a row on: {example}.")
        choices = [account.correction(series.lead, each) for each in offered or ["pure"]]
        raise account.offer(cause, remedy, *choices)
    names = sorted({each.name for each in table.mixtures} - {"", SOME})
    if source.is_cell and said.number and not said.name and names and not series.amounts:
        choices = [account.correction(source.place, str(attrs.evolve(said, name=n))) for n in names]
        if not source.place:  # A name given to one row would hold for those below it too.
            first = series.rows[series.lines.index(lines)][0]
            choices = [account.correction(f"row {table.rows[first]}")]
        remedy = "Write the name beside each amount."
        raise account.offer(f"{text} does not name its cosolvent.", remedy, *choices)
    if not source.is_cell and (_IMPURE.search(label.rest) or (is_remark and is_partial)):
        remedy += " Only if it holds for all of them, or is to be ignored, say so."
        choices = [account.correction(source.place, each) for each in (*offered, IGNORE)]
        raise account.offer(f"{text} may not hold for all the points.", remedy, *choices)


def _amount(said: Blend, source: Line, lines: list[Line], account: Account) -> tuple[float, str]:
    if said.number == 0:
        return 0.0, MOLE_FRACTION
    units = [dict(line.label.units).get(_AMOUNT) for line in lines]
    stated = next((unit for unit in units if isinstance(unit, Amount)), None)
    unit = said.unit
    if unit.basis is None and (stated := given_unit(_AMOUNT, account) or stated):
        unit = attrs.evolve(unit if unit.factor != 1 else stated, basis=stated.basis)
    share = math.nan if said.number is None else said.number * unit.factor
    if account.options.cosolvent_fraction is not None:
        given = _given(account)
        if said.unit.basis in FRACTIONS and not math.isclose(given[0], share) and said.number:
            if source.label.bare:
                raise account.error(f"{quoted(source.text)} gives the amount.", typed=_LEAVE_OUT)
            text = f"The amount of cosolvent is {given[0]:g}, as asked"
            account.warn(f"{text}, not that of {quoted(source.text)}.", "unit-overridden")
        return given
    if said.number is None:
        raise _no_amount(said, source, account)
    check_cosolvent_unit(unit.basis, source.text, account)
    return share, str(unit.basis)


def _no_amount(said: Blend, source: Line, account: Account) -> InputError:
    name = quoted(said.name) if said.name else "cosolvent"
    where = "" if source.text == said.name else f", which {quoted(source.text, 90)} speaks of,"
    remedy = (
        "Write it beside the name, as in '3 mol % ethanol', or in a column 'cosolvent (mol %)'. "
        "If it is the same wherever it is missing, give that mole fraction, or 0 for none."
    )
    also = "If a column holds it, --cosolvent-column HEADING."
    if source.place:
        own = account.correction(source.place, f"3 mol % {said.name or 'ethanol'}")
        also += f' For this part alone, --read-as "{own}".'
    cause = f"the amount of {name}{where} is not given."
    return account.ask(cause, "cosolvent_fraction", (), remedy, "0.03", also=also)


def _given(account: Account) -> tuple[float, str]:
    unit = given_unit(_AMOUNT, account) or Amount(MOLE_FRACTION)
    fraction = (account.options.cosolvent_fraction or 0.0) * unit.factor
    if not 0 <= fraction < 1:
        cause = f"a cosolvent fraction of {fraction:g} is not between 0 and 1."
        typed = f"For a percentage, add {option('cosolvent_unit', 'mol%')}."
        raise account.error(cause, typed=typed)
    return fraction, str(unit.basis)


def _record(lines: Sequence[Line], read: set[tuple[str, float, str]], winner: Line) -> None:
    """Note which lines hold for what was read, and which were overruled."""
    for line in lines:
        if line is winner or any(_holds(m, *each) for m in line.label.mixtures for each in read):
            line.agreed.add(Role.COSOLVENT)
        elif line.label.mixtures:
            line.overruled[Role.COSOLVENT] = winner


def _holds(said: Blend, name: str, fraction: float, basis: str) -> bool:
    if said.number == 0 or fraction == 0:
        return said.number == fraction
    is_comparable = said.share is not None and said.unit.basis == basis
    is_close = not is_comparable or math.isclose(said.share or 0, fraction, rel_tol=_NOMINAL)
    return is_close and _may_be(said.name, name)


def _may_be(written: str, name: str) -> bool:
    return written in ("", SOME) or not name or substance_key(written) == substance_key(name)
