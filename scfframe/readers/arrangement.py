"""Chooses the columns of a table that belong together."""

import math
import re
import statistics

import attrs

from scfframe.base.composition import MOLE_FRACTION
from scfframe.base.spelling import plain
from scfframe.errors import InputError
from scfframe.readers.account import quoted
from scfframe.readers.governing import read_entries
from scfframe.readers.headings import Heading
from scfframe.readers.kinds import NAME_THE_GAS, classify
from scfframe.readers.numbers import parse_number
from scfframe.readers.options import option
from scfframe.readers.reading import letter
from scfframe.readers.roles import (
    DIMENSIONS,
    LIQUIDS,
    NAMES,
    OPTIONS,
    STATE,
    Role,
    find_unit,
    is_gas,
)
from scfframe.readers.series import ColumnSeries
from scfframe.readers.table import SAMPLED, CellTable, Kind, assign_roles
from scfframe.values.components import name_key

DENSITY = re.compile(r"dens|rho|ρ|^d\b")

_SET_POINT = re.compile(r"(?i)(?<![a-z])set|nominal")
_LARGEST_OFFSET = math.log(1.25)


def arrange(table: CellTable) -> list[ColumnSeries]:
    """One series for each column of results."""
    assign_roles(table)
    read_entries(table)
    kind = table.kind = classify(table)
    is_solid = kind in (Kind.SOLUBILITY, Kind.EXPANDED_LIQUID)
    lead = Role.LIQUID if kind is Kind.VLE and table.places(Role.LIQUID) else Role.SOLUBILITY
    lead = Role.TEMPERATURE if kind is Kind.MELTING else lead
    groups = _replicates(table) if is_solid else [[place] for place in table.places(lead)]
    table.leads = [runs[0] for runs in groups]
    amounts: dict[str, list[int]] = {}
    for place in table.places(Role.COSOLVENT_AMOUNT):
        amounts.setdefault(table.headings[place].subject, []).append(place)
    has_own = len(table.places(Role.COSOLVENT_AMOUNT)) == len(groups)
    # With a column for each cosolvent, every series has them all.
    shared = len(amounts) > 1 and "" not in amounts and not has_own
    paired = {lead: table.leads}
    for role, places in table.by_role.items():
        is_apart = role in (lead, Role.UNCERTAINTY) or (shared and role is Role.COSOLVENT_AMOUNT)
        if places and not is_apart:
            paired[role] = _pair(table, role, places, len(groups))
    names = sorted(amounts) if shared else []
    every = [_pair(table, Role.COSOLVENT_AMOUNT, amounts[name], 1)[0] for name in names]
    series = []
    for count, runs in enumerate(groups):
        own = {role: places[count] for role, places in paired.items()}
        if is_solid and (spread := _uncertainty(table, runs[0])) is not None:
            own[Role.UNCERTAINTY] = spread
        columns = [own[Role.COSOLVENT_AMOUNT]] if Role.COSOLVENT_AMOUNT in own else every
        series.append(ColumnSeries(table, own, runs, columns))
    _check_distinct(table, series, lead)
    table.mixtures = {m for each in series for label in each.labels for m in label.mixtures}
    return series


def _replicates(table: CellTable) -> list[list[int]]:
    """The columns of solubilities, each with those that repeat it."""
    alike: dict[object, list[int]] = {}
    for place in _best_solubilities(table):
        heading = table.headings[place]
        amount = attrs.evolve(heading.amount, subscript="", replicate="")
        alike.setdefault((heading.label, heading.subject, amount), []).append(place)
    groups = []
    for own in alike.values():
        runs = [place for place in own if table.headings[place].amount.replicate]
        numbered = [place for place in own if table.headings[place].amount.subscript] or own
        # A run that is numbered twice belongs to a second table.
        if len({table.headings[place].amount.replicate for place in runs}) < len(runs):
            runs = []
        # y1 and y2 are often two substances, so only three that agree pass for replicates.
        elif len(runs) < 2 and len(numbered) > 2 and _agree(table, numbered):
            runs = numbered
        is_together = len(runs) > 1 and runs[-1] - runs[0] < len(own)
        groups += [runs] if is_together else [[place] for place in own]
    return sorted(groups)


def _agree(table: CellTable, places: list[int]) -> bool:
    """Whether no column lies steadily above the first."""
    places = [place for place in places if not table.is_empty(place)]
    for place in places[1:]:
        pairs = zip(table.cells[places[0]][:SAMPLED], table.cells[place], strict=False)
        numbers = [(parse_number(first), parse_number(other)) for first, other in pairs]
        offsets = [
            math.log(a.value) - math.log(b.value)
            for a, b in numbers
            if a and b and a.value > 0 and b.value > 0
        ]
        if not offsets or not abs(statistics.median(offsets)) < _LARGEST_OFFSET:
            return False
    return True


def _best_solubilities(table: CellTable) -> list[int]:
    """Of the columns at one condition, a mole fraction is preferred to the same data in g/L."""
    headings, places, account = table.headings, table.places(Role.SOLUBILITY), table.account
    wanted = name_key(account.options.solute or "")

    def rank(heading: Heading) -> int:
        if heading.description and name_key(heading.description) == wanted:
            return 0
        if not heading.clear or heading.amount.basis is None:
            return 4 if heading.label else 5
        if heading.amount.basis != MOLE_FRACTION or heading.amount.logarithm:
            return 3
        return 1 if heading.description in ("", "solute") else 2

    ranks = {place: rank(headings[place]) for place in places}
    best: dict[object, int] = {}
    for place in places:
        best[headings[place].label] = min(ranks[place], best.get(headings[place].label, 9))
    lowest = min(ranks.values())

    def is_read(heading: Heading, rank: int) -> bool:
        is_own = bool(heading.label) and lowest > 0 and not heading.only_conditions
        return "role" in heading.told or rank == (best[heading.label] if is_own else lowest)

    places = [place for place in places if is_read(headings[place], ranks[place])]
    for heading in (headings[place] for place in places):
        if lowest and not heading.told:
            _check_subject(table, heading, alone=len(places) == 1)
    return places


def _check_subject(table: CellTable, heading: Heading, alone: bool) -> None:
    """The fraction of a named substance, such as ethanol or a salt, need not be the solubility."""
    account, text, symbol = table.account, quoted(heading.text), heading.amount.symbol
    # y_ethanol is a fraction of it, whereas "y with ethanol" is not.
    is_beside = re.search(r"\b(in|with)\b|\+|%", plain(heading.text)) or heading.amount.power
    if alone and LIQUIDS.search(heading.subject) and not is_beside:
        cause = f"{text} names a solvent or cosolvent."
        remedy = f"{NAME_THE_GAS} If it is a solubility, say so."
        raise account.ask(cause, "solubility_column", [heading.text], remedy, heading.text)
    if heading.description in ("", "solute", "co2") or symbol == "solubility":
        return
    if symbol == "y":
        doubt = f"In {text}, {quoted(heading.description)} was taken for a description."
        typed = f"If it is a unit, give {option('solubility_unit', '1e-5 mol/mol')}."
        account.warn(doubt, "heading-word", typed=typed)
        return
    rivals = [h.text for h in table.headings if h.role is Role.IGNORED and h.amount.basis]
    rivals = [rival for rival in rivals if not DENSITY.search(plain(rival))]
    if rivals or is_gas(account.options.solute or ""):
        cause = (
            f"{text} is an amount of {quoted(heading.subject)}, which may not be the solubility."
        )
        cause += f" It could also be {' or '.join(map(quoted, rivals[:5]))}." if rivals else ""
        choices = [*rivals, heading.text]
        raise account.ask(cause, "solubility_column", choices, "Choose one.", choices[0])


def _pair(table: CellTable, role: Role, places: list[int], count: int) -> list[int]:
    """The column with this role for each of `count` series."""
    headings = table.headings
    # The same quantity may be given twice, in two units, or as set and as measured.
    if role in DIMENSIONS and len(places) != count:
        places = [i for i in places if not _SET_POINT.search(headings[i].text)] or places
        found = {i: find_unit(headings[i].unit, role) for i in places}
        first = next(filter(None, found.values()), None)
        kept = [i for i in places if found[i] == first]
        if len(kept) > 1 or all(table.in_step(kept[0], i) for i in places):
            places = kept
    if len(places) == count:
        return places
    if role in NAMES:
        places = [min(places, key=lambda i: headings[i].text.casefold() == "name")]
    if role is Role.COSOLVENT_AMOUNT and len({headings[i].subject for i in places}) == 1:
        places = [i for i in places if headings[i].amount.basis == MOLE_FRACTION] or places
    if len(places) > 1:
        raise _several(table, role, places)
    return places * count


def _several(table: CellTable, role: Role, places: list[int]) -> InputError:
    account, texts = table.account, [table.headings[place].text for place in places]
    listed = [f"{quoted(table.headings[i].text)} (column {letter(i)})" for i in places[:6]]
    cause = f"several columns could be the {role}: {', '.join(listed)}."
    if role not in OPTIONS:
        return account.error(cause, "Keep one.")
    choices = texts if len(set(texts)) == len(texts) else [str(place + 1) for place in places]
    remedy, also = "Choose one.", ""
    if role is Role.SOLUBILITY:
        first, second = map(account.correction, places, ("pure", "3 mol % ethanol"))
        remedy += (
            " To read them all, say what differs, as in 'y (308 K)' or 'y (3 mol % ethanol)', "
            "or for a mean 'y (run 1)'."
        )
        also = f'Or --read-as "{first}" --read-as "{second}".'
    return account.ask(cause, f"{OPTIONS[role]}_column", choices, remedy, choices[0], also=also)


def _check_distinct(table: CellTable, series: list[ColumnSeries], lead: Role) -> None:
    """Several columns of results must be at different conditions."""
    alike: dict[object, list[ColumnSeries]] = {}
    for each in series:
        said = frozenset((label.facts, label.mixtures) for label in each.labels if label.topics)
        alike.setdefault(said, []).append(each)
    for same in (same for same in alike.values() if len(same) > 1):
        differs = {r for r in same[0].places if len({a.places.get(r) for a in same}) == len(same)}
        if differs & {Role.SOLUTE, Role.SOLVENT, Role.COSOLVENT, Role.COSOLVENT_AMOUNT}:
            continue
        if not differs & set(STATE):
            raise _several(table, lead, [each.lead for each in same])
        table.account.warn(
            f"{len(same)} tables side by side were read as one system. If they are of "
            "different substances, put them one below another with a column 'solute'.",
            "tables-joined",
        )


def _uncertainty(table: CellTable, place: int) -> int | None:
    """The column of the uncertainties of these solubilities."""
    amount, alone = table.headings[place].amount, len(table.leads) == 1
    for spread in sorted(table.places(Role.UNCERTAINTY), key=lambda i: (i < place, abs(i - place))):
        own = table.headings[spread].amount
        # "SD" or "±" alone is that of the column on its left.
        is_near = spread == place + 1 or (alone and (own.symbol or table.headings[spread].told))
        if is_near and own.symbol in ("", amount.symbol) and own.basis in (None, amount.basis):
            return spread
    return None
