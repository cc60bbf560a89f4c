"""Excel workbooks, .xlsx and .xls: which sheet to read."""

from collections.abc import Iterator

from scfframe.errors import did_you_mean
from scfframe.readers.account import Account, quoted
from scfframe.readers.headings import Role
from scfframe.readers.layout import CellTable, find_tables
from scfframe.readers.numbers import UNSAVED, Row, plain
from scfframe.readers.options import option
from scfframe.readers.sheets import Book, Xls, Xlsx

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

_NOT_READ = (Role.CALCULATED, Role.CONSTANT)


def sheets(content: bytes, account: Account) -> Iterator[tuple[Account, Iterator[Row]]]:
    """The rows of the sheet that was asked for, or else of each visible one."""
    book = _open(content, account)
    for name in _wanted(book, account):
        trial = _account_of(name, account)
        yield trial, book.rows(name, trial)


def read_workbook(content: bytes, account: Account) -> list[CellTable]:
    """The tables on the sheet that was asked for, or on the only visible sheet that has any."""
    book = _open(content, account)
    names = _wanted(book, account)
    found = {}
    for name in names:
        trial = _account_of(name, account)
        tables = find_tables(book.rows(name, trial), trial)
        account.note_headings((text, role) for role, text in trial.understood.items())
        if any(table.rows for table in tables) or (tables and len(names) == 1):
            found[name] = tables, trial
    if len(found) > 1:
        raise account.ambiguity(
            f"several sheets hold data: {', '.join(map(quoted, found))}. "
            f"Choose one with {option('sheet', next(iter(found)))}.",
            "sheet",
            found,
        )
    if not found:
        hidden = [name for name, visible in book.visible.items() if not visible]
        if hidden and account.options.sheet is None:
            raise account.ambiguity(
                "no visible sheet holds a table of data. To read a hidden one, give "
                f"{option('sheet', hidden[0])}.",
                "sheet",
                book.visible,
            )
        return []
    ((tables, trial),) = found.values()
    account.name, account.warnings = trial.name, trial.warnings
    account.passed_over, account.refused = trial.passed_over, trial.refused
    for table in tables:
        _refuse_unsaved(table, account)
    return tables


def _open(content: bytes, account: Account) -> Book:
    return Xlsx(content, account) if content.startswith(SIGNATURES[0]) else Xls(content, account)


def _account_of(sheet: str, account: Account) -> Account:
    return account.trial(f"{account.name}, sheet {quoted(sheet)}")


def _wanted(book: Book, account: Account) -> list[str]:
    wanted, names = account.options.sheet, list(book.visible)
    if wanted is None:
        return [name for name in names if book.visible[name]]
    by_number = {str(number): name for number, name in enumerate(names, 1)}
    if name := (by_number | {plain(name): name for name in names}).get(plain(wanted)):
        return [name]
    problem = f"there is no sheet {quoted(wanted)}. {did_you_mean(wanted, names)}"
    raise account.ambiguity(problem, "sheet", names)


def _refuse_unsaved(table: CellTable, account: Account) -> None:
    for place, cells in table.cells.items():
        if table.headings[place].role in _NOT_READ or UNSAVED not in cells:
            continue
        raise account.error(
            f"the formulas under {quoted(table.headings[place].text)} have no saved values, as "
            "when a program writes a workbook. Open it in Excel or LibreOffice, and save it.",
            table.rows[cells.index(UNSAVED)],
        )
