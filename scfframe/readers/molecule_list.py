"""A list of molecules, by name, CAS number or SMILES, in a text file or a workbook."""

import itertools
import os
import re
from collections.abc import Iterable, Mapping, Sequence

import attrs

from scfframe.base import limits, units
from scfframe.base.notes import Note
from scfframe.base.spelling import plain
from scfframe.base.text_files import decode, read_bytes
from scfframe.errors import InputError
from scfframe.interfaces.molecules import looks_like_smiles, molecule
from scfframe.readers import delimited, workbook
from scfframe.readers.account import Account, quoted
from scfframe.readers.headings import parse_heading
from scfframe.readers.numbers import NOT_MEASURED, is_blank, parse_number
from scfframe.readers.options import DataOptions
from scfframe.readers.reading import Cell, Row
from scfframe.readers.roles import Role, find_unit

_HEADER_WITHIN = 30
_WIDEST_RANGE = 30
_NAMES = re.compile(
    r"(?:(?:compound|drug|chemical|solute|substance|molecule|common|generic) )?names?"
    r"|molecules?|drugs|substances|solids|chemicals?|api|smiles or name|name or smiles"
)
_CAS = re.compile(r"cas(?: ?(?:no\.?|number|rn|#))?")
_LABELS = re.compile(r"(?:(?:compound|sample) )?(?:id|code|label)")
# "Total" is also the trade name of a herbicide.
_ASIDE = re.compile(r"# .*|```.*|(?:total|sum|mean|average):?")
_BOUND = re.compile(r"[<>≤≥]|above|below|over")
_REMARKS = re.compile(
    r"\([^\d()]*(?:dec|subl|lit)[^()]*\)|,? ?\b(?:dec(?:omp\w*)?|subl\w*)\b\.?|^(?:ca\.?|~|≈) ?"
)
_IDENTIFYING = ("name", "smiles", "cas")


@attrs.frozen
class ListedMolecule:
    """One row. `problem` says why it cannot be used."""

    row: int
    name: str = ""
    smiles: str = ""
    cas: str = ""
    Tm: float | None = None
    problem: str = ""
    remark: str = ""
    """What was passed over in a row that can be used."""


@attrs.frozen
class _Layout:
    """The column of each field, and the row of the headings: 0 if there are none."""

    row: int
    columns: Mapping[str, int]
    width: int
    Tm_unit: str = ""


def read_molecules(
    path: str | os.PathLike[str], sheet: str | int | None = None
) -> tuple[list[ListedMolecule], list[Note]]:
    """Every row, and notes on how they were read. With no headings, a row is one molecule."""
    account = Account(os.fspath(path), DataOptions(sheet=sheet))
    content = read_bytes(path, limits.DATA_FILE_BYTES)
    if content.startswith(workbook.SIGNATURES):
        rows, separator = _sheet_rows(content, account), ""
    elif sheet is not None:
        raise account.error("it is not a workbook, so leave out --sheet.")
    else:
        rows, separator = _text_rows(decode(content, account.name), account)
    layout = _headed(rows) or _bare(rows, account)
    headings = dict(rows).get(layout.row, ())
    if {Role.PRESSURE, Role.SOLUBILITY} <= {parse_heading(_text(h)).role for h in headings}:
        raise account.error(
            "it holds measured solubilities, not a list of molecules. Fit them with 'scfframe "
            "compare', or name the file under [data] in a study to calibrate a prediction."
        )
    body = [(row, cells) for row, cells in rows if row > layout.row and not _headed([(row, cells)])]
    # The row under the headings may give the melting point's unit.
    unit = _at(body[0][1], layout.columns["Tm"]) if body and "Tm" in layout.columns else ""
    if unit and not re.search(r"\d", unit) and find_unit(unit, Role.MELTING_POINT):
        layout, body = attrs.evolve(layout, Tm_unit=unit), body[1:]
    if not body:
        raise account.error("it lists no molecule. Give one name or SMILES on each row.")
    notes = []
    others = [heading for i, heading in enumerate(headings) if i not in layout.columns.values()]
    if unread := ", ".join(quoted(heading) for heading in others if not is_blank(heading)):
        notes.append(Note(f"Columns not read: {unread}.", "columns-not-read", severity="routine"))
    listed = [_molecule(row, cells, layout, separator) for row, cells in body]
    notes += [Note(f"Row {m.row}: {m.remark}", "melting-point-unread") for m in listed if m.remark]
    return listed, notes


def _filled(rows: Iterable[Row], account: Account) -> list[Row]:
    kept = ((row, cells) for row, cells in rows if {plain(_text(c)) for c in cells} - {"", "-"})
    kept = ((row, cells) for row, cells in kept if not _ASIDE.fullmatch(plain(_text(cells[0]))))
    found = list(itertools.islice(kept, limits.NAMES_IN_A_FILE + 1))
    account.limit("rows", len(found), limits.NAMES_IN_A_FILE)
    return found


def _sheet_rows(content: bytes, account: Account) -> list[Row]:
    book = workbook.Workbook(content, account)
    sheets = {name: _filled(book.rows(name), account.of_sheet(name)) for name in book.wanted()}
    filled = [name for name, rows in sheets.items() if rows]
    chosen = [name for name in filled if _headed(sheets[name])] or filled
    if len(chosen) > 1:
        names = "; ".join(f"sheet {quoted(name)}" for name in chosen)
        raise account.error(f"several sheets hold a list: {names}. Choose one with --sheet.")
    return sheets[chosen[0]] if chosen else []


def _text_rows(text: str, account: Account) -> tuple[list[Row], str]:
    """Split by the separator that reveals the most headings."""
    trials, problem = [], None
    for separator in "\t;,|":
        try:
            rows = _filled(delimited.rows(text, separator, account), account)
        except InputError as error:
            problem = problem or error
            continue
        layout = _headed(rows)
        trials.append(((len(layout.columns), layout.width) if layout else (0, 0), rows, separator))
    if problem and not trials:
        raise problem
    # Of equals, the tab is first. So a lone column keeps the commas of 2,4-dichlorophenol.
    (headings, _), rows, separator = max(trials, key=lambda trial: trial[0])
    if not headings and any(_structure_and_name(_text(cells[0])) for _, cells in rows):
        # In a .smi file, any white space may come before the name.
        rows = [(row, [" ".join(map(_text, cells))]) for row, cells in rows]
    return rows, separator


def _field(heading: str) -> str:
    words, role = plain(heading.replace("_", " ")), parse_heading(heading).role
    if role is Role.SOLUTE or _NAMES.fullmatch(words):
        return "name"
    if role is Role.SMILES or words in ("structure", "smiles string"):
        return "smiles"
    if role is Role.MELTING_POINT:
        return "Tm"
    if _CAS.fullmatch(words):
        return "cas"
    return "label" if _LABELS.fullmatch(words) else ""


def _headed(rows: Sequence[Row]) -> _Layout | None:
    """The first row near the top that names the most fields."""
    best = None
    for row, cells in rows[:_HEADER_WITHIN]:
        columns: dict[str, int] = {}
        for place, cell in enumerate(cells):
            if isinstance(cell, str) and (field := _field(cell.strip())):
                columns.setdefault(field, place)
        if columns.keys() & _IDENTIFYING and (best is None or len(columns) > len(best.columns)):
            unit = parse_heading(_text(cells[columns["Tm"]])).unit if "Tm" in columns else ""
            best = _Layout(row, columns, len(cells), unit)
    return best


def _bare(rows: Sequence[Row], account: Account) -> _Layout:
    """With no headings: one column, or one of SMILES beside one of names."""
    used = sorted({i for _, cells in rows for i, cell in enumerate(cells) if not is_blank(cell)})
    if len(used) <= 1:
        return _Layout(0, {"name": used[0] if used else 0}, limits.COLUMNS)
    structures = [
        place
        for place in used
        if 2 * sum(looks_like_smiles(_at(cells, place)) for _, cells in rows) > len(rows)
        and any(_at(cells, place)[:1].isalpha() for _, cells in rows)
    ]
    if len(used) == 2 and len(structures) == 1:
        used.remove(structures[0])
        return _Layout(0, {"name": used[0], "smiles": structures[0]}, limits.COLUMNS)
    raise account.error(
        "no heading says which column holds the molecules. Head it 'name', 'SMILES' or 'CAS'."
    )


def _molecule(row: int, cells: Sequence[Cell], layout: _Layout, separator: str) -> ListedMolecule:
    if separator and not all(map(is_blank, cells[layout.width :])):
        problem = f"It has more cells than there are headings. Quote a name with a '{separator}'."
        return ListedMolecule(row, separator.join(map(_text, cells)), problem=problem)
    texts = {field: _at(cells, place) for field, place in layout.columns.items()}
    texts = {field: text for field, text in texts.items() if plain(text) not in NOT_MEASURED}
    name, smiles, cas = (texts.get(field, "") for field in _IDENTIFYING)
    if len(layout.columns) == 1 and (pair := _structure_and_name(name or smiles)):
        smiles, name = pair
    if not (name or smiles or cas):
        return ListedMolecule(row, texts.get("label", ""), problem="It names no molecule.")
    listed = ListedMolecule(row, name or texts.get("label", ""), smiles, cas)
    if "Tm" not in texts:
        return listed
    if _BOUND.match(texts["Tm"]):
        remark = f"its melting point, {quoted(texts['Tm'])}, is only a bound, and is not used."
        return attrs.evolve(listed, remark=remark)
    try:
        return attrs.evolve(listed, Tm=_melting_point(texts["Tm"], layout.Tm_unit))
    except InputError as error:
        return attrs.evolve(listed, problem=str(error))


def _structure_and_name(line: str) -> tuple[str, str] | None:
    """A line of a .smi file."""
    smiles, _, name = line.partition(" ")
    is_structure = looks_like_smiles(smiles) and re.search(r"[A-Za-z].*[A-Za-z]", smiles)
    if not name or not is_structure:
        return None
    try:
        molecule(smiles)
    except InputError:
        return None
    return smiles, name


def _melting_point(text: str, heading_unit: str) -> float:
    """In K. A range such as 152-154 stands for its middle."""
    bare = _REMARKS.sub("", plain(text)).strip()
    ends = re.split(r"(?<=\d) ?(?:-|to) ?(?=-?\d)", bare, maxsplit=1)
    numbers = [parse_number(end, "," if "." not in end else ".") for end in ends]
    read = [number for number in numbers if number is not None]
    if len(read) < len(ends):
        raise InputError(f"Its melting point, {quoted(text)}, is not a number.")
    low, high = read[0].value, read[-1].value
    if 0 <= high < low and (step := 10 ** len(f"{int(high)}")) <= low:
        high += low // step * step  # A handbook writes 134-6.
    if not 0 <= high - low <= _WIDEST_RANGE:
        raise InputError(f"Its melting point, {quoted(text)}, is not a melting range.")
    if (unit := find_unit(read[-1].suffix or heading_unit, Role.MELTING_POINT)) is None:
        cause = f"The unit of its melting point, {quoted(text)}, is not known."
        raise InputError(f"{cause} Head the column 'Tm (K)' or 'Tm (°C)'.")
    _, factor, offset = unit
    Tm = (low + high) / 2 * factor + offset
    return units.to_si(f"{Tm} K", units.TEMPERATURE, "Its melting point")


def _at(cells: Sequence[Cell], place: int) -> str:
    return _text(cells[place]) if place < len(cells) else ""


def _text(cell: Cell) -> str:
    return " ".join(cell.replace("\u200b", "").split()) if isinstance(cell, str) else f"{cell:.10g}"
