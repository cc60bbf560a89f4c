"""Chooses the columns of a table that belong together."""

import math
import statistics
from collections.abc import Sequence
from enum import Enum, auto

from scfframe.errors import InputError, did_you_mean
from scfframe.readers.account import Account, quoted
from scfframe.readers.amounts import FRACTIONS, MOLE_FRACTION
from scfframe.readers.header import COLUMN_OPTIONS
from scfframe.readers.headings import COSOLVENTS, DIMENSIONS, NAMES, Heading, Role, find_unit
from scfframe.readers.layout import CellTable
from scfframe.readers.names import is_gas
from scfframe.readers.numbers import is_blank, parse_number
from scfframe.readers.options import option
from scfframe.values.components import name_key

_SAMPLED = 200
# A gas makes up more of a liquid than this, and a solid less of a fluid.
_DILUTE = 0.02
_NAME_THE_GAS = "If these are vapour-liquid data, give the gas's fractions as x_CO2 and y_CO2."


class Kind(Enum):
    SOLUBILITY = auto()
    VLE = auto()
    EXPANDED_LIQUID = auto()


Series = dict[Role, int]
"""The place of each role's column. In vapour-liquid data, SOLUBILITY is the vapour's y."""


def find_series(table: CellTable, account: Account) -> tuple[Kind, list[Series]]:
    """One series, or one for each temperature or each of some tables side by side."""
    by_role = _by_role(table, account)
    kind = _classify(table, by_role, account)
    lead = Role.LIQUID if by_role.get(Role.LIQUID) else Role.SOLUBILITY
    leaders = by_role.pop(lead)
    if kind is Kind.EXPANDED_LIQUID:
        return kind, [{role: places[0] for role, places in by_role.items() if places}]
    if kind is Kind.SOLUBILITY:
        leaders = _best_solubilities(table.headings, leaders, account)
    spreads = by_role.pop(Role.UNCERTAINTY, [])
    series: list[Series] = [{lead: place} for place in leaders]
    for role, places in by_role.items():
        if places:
            paired = _pair(table, role, places, len(series), account)
            for each, place in zip(series, paired, strict=True):
                each[role] = place
    if len(series) > 1:
        _check_distinct(table.headings, series, lead, account)
    if kind is Kind.SOLUBILITY:
        for each in series:
            _add_uncertainty(table.headings, each, spreads, alone=len(series) == 1)
        _warn_of_unused(table.headings, series, account)
    return kind, series


def _by_role(table: CellTable, account: Account) -> dict[Role, list[int]]:
    by_role: dict[Role, list[int]] = {}
    for place, heading in enumerate(table.headings):
        role = heading.role
        if role is Role.COSOLVENT and _holds_amounts(table, place):
            role = Role.COSOLVENT_AMOUNT
        if role not in (Role.IGNORED, Role.CALCULATED):
            by_role.setdefault(role, []).append(place)
    for role, key in COLUMN_OPTIONS.items():
        if (wanted := getattr(account.options, key)) is not None:
            by_role[role] = [i for i in by_role.get(role, []) if table.headings[i].chosen]
            if not by_role[role]:
                hint = did_you_mean(wanted, [h.text for h in table.headings if h.text])
                raise account.error(f"there is no column {quoted(wanted)} for the {role}. {hint}")
    return by_role


def _holds_amounts(table: CellTable, place: int) -> bool:
    cells = [cell for cell in table.cells[place][:_SAMPLED] if not is_blank(cell)]
    numbers = [parse_number(cell) for cell in cells]
    return any(n and n.value > 0 and n.suffix.replace(" ", "") in _PERCENTS for n in numbers)


_PERCENTS = ("", "%", "mol%", "mass%", "wt%")


def _typical(table: CellTable, place: int) -> float:
    """A middling value of a column of amounts."""
    cells = table.cells[place]
    numbers = [parse_number(cell) for cell in cells[:: len(cells) // _SAMPLED + 1]]
    values = [number.value for number in numbers if number and math.isfinite(number.value)]
    return statistics.median(values) * table.headings[place].amount.factor if values else math.nan


def _classify(table: CellTable, by_role: dict[Role, list[int]], account: Account) -> Kind:
    """Tell what x and y are, and leave in `by_role` only those that will be read."""
    headings = table.headings
    xs, ys = by_role.pop(Role.LIQUID, []), by_role.get(Role.SOLUBILITY, [])
    if account.options.solubility_column is not None:
        return Kind.SOLUBILITY
    has_solute = Role.SOLUTE in by_role
    gas_xs = [i for i in xs if _may_be_gas(headings[i])]
    gas_ys = [i for i in ys if _may_be_gas(headings[i]) and not headings[i].only_conditions]
    other_xs = [headings[i] for i in xs if i not in gas_xs]
    named = any(is_gas(headings[i].subject) for i in gas_xs)
    is_third = any(h.subject == "solute" or h.amount.subscript == "3" for h in other_xs)
    if (gas_xs and is_third) or (has_solute and (named or (gas_xs and other_xs))):
        by_role[Role.LIQUID] = gas_xs
        return Kind.EXPANDED_LIQUID
    if gas_xs and not has_solute and (named or gas_ys or _typical(table, gas_xs[0]) > _DILUTE):
        if ys and _typical(table, (gas_ys or ys)[0]) < min(0.1, _typical(table, gas_xs[0])):
            raise _unclear(headings[gas_xs[0]], headings[(gas_ys or ys)[0]], account)
        by_role[Role.LIQUID], by_role[Role.SOLUBILITY] = gas_xs, gas_ys
        return Kind.VLE
    vapours = [
        i
        for i in gas_ys
        if is_gas(headings[i].subject) or headings[i].amount.subscript == "1"
        if 0.5 < _typical(table, i) <= 1
    ]
    if vapours and vapours == ys and not has_solute:
        return Kind.VLE
    by_role[Role.SOLUBILITY] = ys = [i for i in ys if i not in vapours] or ys
    if xs and ys and not has_solute:
        x, y = headings[xs[0]], headings[ys[0]]
        if y.amount.symbol == "y" and (x.subject, x.amount.subscript) == (
            y.subject,
            y.amount.subscript,
        ):
            raise _unclear(x, y, account)
    if xs and not any(headings[i].amount.symbol == "y" for i in ys):
        x = headings[xs[0]]
        if not has_solute and _typical(table, xs[0]) > _DILUTE:
            raise _unclear(x, x, account)
        if not has_solute:
            account.warn(f"{quoted(x.text)} was read as a solid's solubility. {_NAME_THE_GAS}")
        by_role[Role.SOLUBILITY] = sorted(xs + ys)
    return Kind.SOLUBILITY


def _may_be_gas(heading: Heading) -> bool:
    if heading.subject in ("", "liquid", "vapour", "vapor"):
        is_fraction = heading.amount.basis == MOLE_FRACTION
        return is_fraction and heading.amount.subscript in ("", "1")
    return is_gas(heading.subject)


def _unclear(x: Heading, y: Heading, account: Account) -> InputError:
    return account.error(
        f"it is not clear whose fraction {quoted(x.text)} is. {_NAME_THE_GAS} "
        f"If they are solubilities, give {option('solubility_column', y.text)}."
    )


def _best_solubilities(
    headings: Sequence[Heading], places: list[int], account: Account
) -> list[int]:
    """A mole fraction needs no conversion, so it is preferred to the same data in g/L."""
    wanted = name_key(account.options.solute or "")

    def rank(heading: Heading) -> int:
        if heading.subject and name_key(heading.subject) == wanted:
            return 0
        if not heading.clear or heading.amount.basis is None:
            return 4 if heading.conditions else 5
        if heading.amount.basis != MOLE_FRACTION or heading.amount.logarithm:
            return 3
        return 1 if heading.subject in ("", "solute") else 2

    best = min(rank(headings[place]) for place in places)
    places = [place for place in places if rank(headings[place]) == best]
    for heading in (headings[place] for place in places):
        if heading.chosen or best == 0 or heading.subject in ("", "solute", "co2"):
            continue
        if COSOLVENTS.search(heading.subject):
            raise account.error(
                f"{quoted(heading.text)} names a solvent or cosolvent. {_NAME_THE_GAS} If it is a "
                f"solubility, give {option('solubility_column', heading.text)}, and any cosolvent "
                "in columns 'cosolvent' and 'cosolvent_mole_fraction'."
            )
        if heading.amount.symbol == "y":
            account.warn(
                f"In {quoted(heading.text)}, {quoted(heading.subject)} was taken for a "
                f"description. If it is a unit, give {option('solubility_unit', '1e-5 mol/mol')}."
            )
    return places


def _pair(
    table: CellTable, role: Role, places: list[int], count: int, account: Account
) -> list[int]:
    """The column with this role for each of `count` series."""
    headings = table.headings
    if role in DIMENSIONS:
        found = {i: find_unit(headings[i].unit, role) for i in places}
        first = next(filter(None, found.values()), None)
        # The same quantity may be given twice, in two units.
        if len(places) != count:
            places = [i for i in places if found[i] == first]
    if len(places) == count:
        return places
    if role in NAMES:
        places = [min(places, key=lambda i: headings[i].text.casefold() == "name")]
    if role is Role.COSOLVENT_AMOUNT:
        by_mole = [i for i in places if headings[i].amount.basis == MOLE_FRACTION]
        if len({headings[i].subject for i in places}) == 1:
            places = by_mole or places
    if len(places) > 1:
        raise _several(headings, role, places, account)
    return places * count


def _several(
    headings: Sequence[Heading], role: Role, places: list[int], account: Account
) -> InputError:
    listed = ", ".join(f"{quoted(headings[i].text)} (column {i + 1})" for i in places[:6])
    texts = {headings[place].text for place in places}
    example = headings[places[0]].text if len(texts) == len(places) else str(places[0] + 1)
    remedy = "Keep one."
    if role in COLUMN_OPTIONS:
        remedy = f"Choose one with {option(COLUMN_OPTIONS[role], example)}."
    return account.error(f"several columns could be the {role}: {listed}. {remedy}")


def _check_distinct(
    headings: Sequence[Heading], series: list[Series], lead: Role, account: Account
) -> None:
    """Several columns of results must be at different conditions."""

    def differ(*roles: Role) -> bool:
        return any(len({each.get(role) for each in series}) == len(series) for role in roles)

    stated = {
        frozenset(c for i in each.values() for c in headings[i].conditions) for each in series
    }
    if len(stated) == len(series) and frozenset() not in stated:
        return
    if not differ(Role.TEMPERATURE, Role.PRESSURE):
        raise _several(headings, lead, [each[lead] for each in series], account)
    if not differ(Role.SOLUTE, Role.SOLVENT):
        account.warn(
            f"{len(series)} tables side by side were read as one system. If they are of "
            "different substances, put them one below another with a column 'solute'."
        )


def _add_uncertainty(
    headings: Sequence[Heading], series: Series, spreads: list[int], alone: bool
) -> None:
    place = series[Role.SOLUBILITY]
    amount = headings[place].amount
    for spread in sorted(spreads, key=lambda spread: (spread < place, abs(spread - place))):
        own = headings[spread].amount
        # "SD" or "±" alone is that of the column on its left.
        is_near = spread == place + 1 or (alone and own.symbol)
        if is_near and own.symbol in ("", amount.symbol) and own.basis in (None, amount.basis):
            series[Role.UNCERTAINTY] = spread
            return


def _warn_of_unused(headings: Sequence[Heading], series: list[Series], account: Account) -> None:
    used = {place for each in series for place in each.values()}
    conditions = {headings[place].conditions for place in used}
    for place, heading in enumerate(headings):
        if place in used or heading.role in (Role.CALCULATED, Role.UNCERTAINTY):
            continue
        if heading.conditions and heading.conditions not in conditions:
            if heading.role is Role.SOLUBILITY and account.options.solubility_column is None:
                account.warn(f"{quoted(heading.text)} was ignored: head it like the other columns.")
        elif Role.COSOLVENT_AMOUNT not in series[0] and _may_be_cosolvent(heading):
            account.warn(
                f"{quoted(heading.text)} was ignored. If it is the amount of a cosolvent, "
                f"give {option('cosolvent_column', heading.text)}."
            )


def _may_be_cosolvent(heading: Heading) -> bool:
    text = heading.text.casefold().replace("_", " ")
    if heading.role is Role.COSOLVENT or "purity" in text:
        return False
    is_share = heading.amount.basis in FRACTIONS and heading.role is not Role.SOLUBILITY
    return is_share or bool(COSOLVENTS.search(text)) or "cosolv" in text.replace("-", "")
