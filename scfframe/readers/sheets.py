"""A whole workbook: the tables of each sheet, and whether the sheets belong together."""

import itertools
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from scfframe.base.spelling import plain
from scfframe.readers.account import IGNORE, Account, quoted
from scfframe.readers.header import line_text
from scfframe.readers.labels import as_words, read_label
from scfframe.readers.layout import find_tables, is_numeric_row
from scfframe.readers.reading import letter
from scfframe.readers.roles import LIQUIDS, Role
from scfframe.readers.table import CellTable
from scfframe.readers.workbook import Workbook
from scfframe.values.measurements import Measurements

_NOT_READ = (Role.CALCULATED, Role.CONSTANT, Role.IGNORED)
_BLANKS_CHECKED = 100
_SYSTEM = ("solute", "gas", "solvent", "cosolvent", "cosolvent_fraction", "source", "other_solid")


def read_workbook(content: bytes, account: Account) -> list[CellTable]:
    """The tables of the sheet that was asked for, or of each visible one that has any."""
    book, found = Workbook(content, account), {}
    names = book.wanted()
    for name in names:
        own = account.of_sheet(name)
        passed, refused = len(account.passed_over), len(account.refused)
        if IGNORE in own.said_of(f"sheet {name}"):
            continue
        tables = find_tables(book.rows(name), own)
        if any(table.rows for table in tables) or (tables and len(names) == 1):
            found[own] = tables
            _refuse_unsaved(book, tables, own)
            continue
        del account.passed_over[passed:], account.refused[refused:]
        numbers = [row for row, cells in account.grids[name].rows if is_numeric_row(cells)]
        own.pass_over(numbers, "no table was found on its sheet")
        if numbers and len(names) > 1:
            text = "has numbers, but no table of solubilities that could be read"
            account.warn(f"Sheet {quoted(name)} {text}.", "sheet-unread")
    hidden = [name for name, visible in book.visible.items() if not visible]
    if not found and hidden and account.options.sheet is None:
        cause = "no visible sheet holds a table of data."
        raise account.ask(cause, "sheet", book.visible, "Say which to read.", hidden[0])
    for own in found:
        own.one_of_several = len(found) > 1
        account.name = account.name if own.one_of_several else own.name
    return [table for tables in found.values() for table in tables]


def check_notes(read: Sequence[str], parts: Sequence[Measurements], account: Account) -> None:
    """The file's name, or a sheet that was not `read`, may alone name the cosolvent."""
    if any(np.any(getattr(part, "cosolvent_fraction", 1)) for part in parts):
        return
    stem = Path(account.name.partition(", sheet '")[0]).stem
    in_liquid = (LIQUIDS.search(" ".join(set(part.solvent)).lower()) for part in parts)
    if not account.options.solvent and LIQUIDS.search(as_words(stem)) and not any(in_liquid):
        has_amount = any(each.name and each.number for each in read_label(stem).mixtures)
        if has_amount and account.options.cosolvent_fraction is None:
            cause = f"the file's name, {quoted(stem)}, gives a cosolvent, but no point has any."
            remedy = "If they do, say so above the table. If not, give its amount as 0."
            raise account.ask(cause, "cosolvent_fraction", (), remedy, "0")
        text = f"The file's name, {quoted(stem)}, may speak of a cosolvent, but no point has any."
        account.warn(f"{text} If they do, say so above the table.", "label-unused")
    for name in sorted(account.grids.keys() - set(read)):
        for text in (line_text(cells) for _, cells in account.grids[name].rows):
            mixtures = read_label(text).mixtures
            if not any(each.number for each in mixtures):
                continue
            choices = [f"sheet {name}={IGNORE}"]
            if len(read) == len(mixtures) == 1:
                choices.insert(0, f"sheet {read[0]}={read[0]}; {mixtures[0]}")
            remedy = "Put that above its rows, or say that it holds for all or is to be ignored."
            raise account.offer(f"sheet {quoted(name)} says {quoted(text, 90)}.", remedy, *choices)


def check_joined(parts: Sequence[Measurements], account: Account) -> None:
    """Sheets are read together if something tells their points apart."""
    if plain(account.options.sheet or "") == "all":
        return
    isotherms: dict[str, set[tuple[object, ...]]] = {}
    isobars: dict[str, set[tuple[object, ...]]] = {}
    for part in (part for part in parts if len(part)):
        system = [getattr(part, key).tolist() for key in _SYSTEM if hasattr(part, key)]
        for lines, state in ((isotherms, np.round(part.T)), (isobars, np.round(part.P / 1e5))):
            lines.setdefault(part.sheet[0], set()).update(zip(state.tolist(), *system, strict=True))
    for a, b in itertools.combinations(isotherms, 2):
        are_isobars = all(len({line[0] for line in isobars[name]}) == 1 for name in (a, b))
        if isotherms[a] & isotherms[b] and not (are_isobars and isobars[a].isdisjoint(isobars[b])):
            cause = f"several sheets hold data, and nothing tells {quoted(a)}, {quoted(b)} apart."
            remedy = "Choose one, or 'all' if they are of one system."
            raise account.ask(cause, "sheet", [*isotherms, "all"], remedy, a)


def _refuse_unsaved(book: Workbook, tables: Sequence[CellTable], account: Account) -> None:
    """A formula that was never calculated looks blank."""
    blanks = []
    for table in tables:
        for place, cells in table.cells.items():
            if table.headings[place].role not in _NOT_READ and "" in cells:
                near = range(len(cells))[cells.index("") :][:_BLANKS_CHECKED]
                blanks += [(table.rows[i], place) for i in near if cells[i] == ""]
    if found := book.first_formula(account.sheet, blanks):
        cause = f"the formulas in column {letter(found[1])} have no saved values"
        remedy = "Open it in Excel or LibreOffice, and save it."
        raise account.error(f"{cause}, as when a program writes a workbook.", remedy, row=found[0])
