"""Tells whose fractions the columns of a table are: a solid's, or a gas's in two fluid phases."""

import re

from scfframe.base.composition import MOLE_FRACTION
from scfframe.base.spelling import plain
from scfframe.errors import InputError
from scfframe.readers.account import Account, quoted
from scfframe.readers.headings import Heading
from scfframe.readers.labels import Label, statements
from scfframe.readers.numbers import is_blank
from scfframe.readers.options import KINDS, option
from scfframe.readers.roles import Role, is_gas
from scfframe.readers.table import CellTable, Kind

NAME_THE_GAS = "If these are vapour-liquid data, give the gas's fractions as x_CO2 and y_CO2."

# A gas makes up more of a liquid than this, and a solid less of a fluid.
_DILUTE = 0.02
_LESS_THAN_A_GAS = 1e-3
_GAS_NAMED_FIRST = re.compile(r"(?<!in )\b(co2|carbon dioxide|[a-z]+) solubility")
_GAS_NAMED_LAST = re.compile(r"solubility of (co2|carbon dioxide|[a-z]+)")


def classify(table: CellTable) -> Kind:
    """Tell what x and y are, and leave in `by_role` only those that will be read.

    LIQUID stays only for the gas in a liquid. SOLUBILITY is the solid, or else the vapour.
    """
    headings, by_role, account = table.headings, table.by_role, table.account
    options = account.options
    xs, ys = by_role.pop(Role.LIQUID, []), by_role.get(Role.SOLUBILITY, [])
    if not xs and not ys:
        by_role.setdefault(Role.TEMPERATURE, by_role.pop(Role.MELTING_POINT, []))
        return Kind.MELTING
    gas_xs = [i for i in xs if may_be_gas(headings[i])]
    gas_ys = [i for i in ys if may_be_gas(headings[i]) and not headings[i].only_conditions]
    named = [i for i in gas_xs if is_gas(headings[i].subject) or headings[i].subject == "gas"]
    if options.kind == "vle":
        by_role[Role.LIQUID], by_role[Role.SOLUBILITY] = gas_xs or xs, gas_ys or ys
        return Kind.VLE
    has_solute = any(not is_gas(name) for name in _names(table, Role.SOLUTE))
    if options.kind is None and not has_solute:
        _name_a_dissolved_gas(table)
    if options.solubility_column is not None:
        if named and headings[ys[0]].amount.symbol != "y":
            by_role[Role.LIQUID] = named
            return Kind.EXPANDED_LIQUID
        return Kind.SOLUBILITY
    others = [i for i in xs if i not in gas_xs]
    solids = [i for i in others if headings[i].subject == "solute"]
    solids = solids or [i for i in others if headings[i].amount.subscript == "3"]
    if gas_xs and (solids or (has_solute and (named or others))):
        by_role[Role.LIQUID] = named or gas_xs
        by_role[Role.SOLUBILITY] = _in_expanded_liquid(table, solids, others)
        return Kind.EXPANDED_LIQUID
    titled = [name for _, name in statements(table.lines, Role.SOLUTE)]
    told = options.solute or options.smiles or options.Tm is not None or account.liquid is not None
    topics = {topic for label in table.every_label for topic in label.topics} | by_role.keys()
    has_solute = bool(
        has_solute
        or options.kind == "solubility"
        or (not gas_xs and not all(map(is_gas, titled)))
        or (told and not is_gas(options.solute or "") and not named and not (xs and ys))
        # Vapour-liquid data always have a pressure, and solubilities in a liquid need none.
        or (not named and not topics & {Role.PRESSURE, None})
    )
    if gas_xs and not has_solute and (named or gas_ys or table.typical(gas_xs[0]) > _DILUTE):
        if ys and table.typical((gas_ys or ys)[0]) < min(0.1, table.typical(gas_xs[0])):
            raise _unclear(headings[gas_xs[0]], headings[(gas_ys or ys)[0]], account)
        by_role[Role.LIQUID], by_role[Role.SOLUBILITY] = gas_xs, gas_ys
        return Kind.VLE
    firsts = {i for i in ys if is_gas(headings[i].subject) or headings[i].amount.subscript == "1"}
    vapours = [i for i in gas_ys if i in firsts and 0.5 < table.typical(i) <= 1]
    if vapours and vapours == ys and not has_solute:
        return Kind.VLE
    by_role[Role.SOLUBILITY] = ys = [i for i in ys if i not in vapours] or ys
    if not has_solute:
        _refuse_two_phases(table, gas_xs, ys)
    if xs and not any(headings[i].amount.symbol == "y" for i in ys):
        x = headings[xs[0]]
        if not has_solute and table.typical(xs[0]) > _DILUTE:
            raise _unclear(x, x, account)
        if not has_solute:
            doubt = f"{quoted(x.text)} was read as a solid's solubility. {NAME_THE_GAS}"
            account.warn(doubt, "kind-assumed")
        by_role[Role.SOLUBILITY] = sorted(xs + ys)
    return Kind.SOLUBILITY


def may_be_gas(heading: Heading) -> bool:
    if heading.subject in ("", "gas", "liquid", "vapour", "vapor"):
        is_fraction = heading.amount.basis == MOLE_FRACTION
        return is_fraction and heading.amount.subscript in ("", "1")
    return is_gas(heading.subject)


def _names(table: CellTable, role: Role) -> set[str]:
    cells = {cell for place in table.places(role) for cell in table.cells[place]}
    names = {str(cell) for cell in cells if not is_blank(cell)}
    return names | {name for line, name in statements(table.lines, role) if line.label.bare}


def _name_a_dissolved_gas(table: CellTable) -> None:
    """Under "CO2 solubility", the gas is the solute unless it is known to be the solvent."""
    options = table.account.options
    solvents = _names(table, Role.SOLVENT) | {options.solvent or ""} - {""}
    if options.solute or options.smiles or any(map(is_gas, solvents)):
        return
    for place in table.places(Role.SOLUBILITY):
        heading = table.headings[place]
        text = plain(heading.text.replace("_", " "))
        certain = _GAS_NAMED_LAST.search(text)
        match = certain or _GAS_NAMED_FIRST.search(text)
        if match is None or not is_gas(match[1]) or heading.label.mixtures:
            continue
        if certain or solvents or " in " in text:
            gas = "CO2" if match[1] == "co2" else match[1]
            table.label_all(place, Label(((Role.SOLUTE, gas),)))
        elif table.typical(place) > _LESS_THAN_A_GAS:
            doubt = "may be that of the gas in a liquid, or of a solid in the gas"
            remedy = "Name the liquid as the solvent, or say that it is a solid's."
            cause, also = f"{quoted(heading.text)} {doubt}.", f"Or {option('solvent', 'ethanol')}."
            raise table.account.ask(cause, "kind", KINDS, remedy, "solubility", also=also)


def _in_expanded_liquid(table: CellTable, solids: list[int], others: list[int]) -> list[int]:
    """The column of the solid's fraction."""
    headings, account = table.headings, table.account
    gas, ys = headings[table.by_role[Role.LIQUID][0]], table.places(Role.SOLUBILITY)
    solutes = {plain(name) for name in _names(table, Role.SOLUTE)}
    solids = solids or [i for i in others if headings[i].subject in solutes]
    solids = solids or [i for i in ys if headings[i].amount.symbol not in ("y", "")]
    if not solids:
        choices = [headings[i].text for i in others + ys] or [gas.text]
        cause = f"beside {quoted(gas.text)}, it is not clear which column is the solid's."
        remedy = "For a gas-expanded liquid, head the fractions x_CO2 and x_solute. Or choose one."
        raise account.ask(cause, "solubility_column", choices, remedy, choices[0])
    if not gas.subject:
        account.warn(
            f"{quoted(gas.text)} was read as the gas and {quoted(headings[solids[0]].text)} as the "
            "solid in a gas-expanded liquid. To be sure, head them x_CO2 and x_solute.",
            "kind-assumed",
        )
    return solids


def _refuse_two_phases(table: CellTable, gas_xs: list[int], ys: list[int]) -> None:
    """An x beside a y may be a liquid beside its vapour, whichever component each is of."""
    headings, account = table.headings, table.account
    for y in (headings[i] for i in ys if headings[i].amount.symbol == "y"):
        if gas_xs:
            raise _unclear(headings[gas_xs[0]], y, account)
        for x in headings:
            if x.amount.symbol != "x" or x.role is Role.COSOLVENT_AMOUNT or _whose(x) != _whose(y):
                continue
            if not x.subject and not x.amount.words:
                raise _unclear(x, y, account)
            raise account.error(
                f"{quoted(x.text)} and {quoted(y.text)} are vapour-liquid data, but not headed "
                "with a gas that scfframe knows.",
                "Give the gas's fractions as x_CO2 and y_CO2, or "
                "as x1 and y1 with its name in a column 'gas'.",
            )


def _whose(heading: Heading) -> tuple[object, ...]:
    return heading.subject, heading.amount.subscript, heading.amount.words


def _unclear(x: Heading, y: Heading, account: Account) -> InputError:
    remedy = (
        "Say whether these are vapour-liquid data, with the gas as component 1, or solubilities of "
        "a solid. Or head the gas's fractions x_CO2 and y_CO2."
    )
    cause = f"it is not clear whose fraction {quoted(x.text)} is."
    also = f"Or {option('solubility_column', y.text)}."
    return account.ask(cause, "kind", KINDS, remedy, *KINDS, also=also)
