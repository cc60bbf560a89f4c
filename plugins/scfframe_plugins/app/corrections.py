"""What the user says about a column or a row of the sheet: the library's `read_as`."""

import itertools
import string
from typing import Any

from scfframe_plugins.app.forms import Form

FIELD = "read_as"
ROLES = {
    "": "as it was read",
    "temperature": "temperature",
    "pressure": "pressure",
    "solubility": "solubility",
    "uncertainty": "uncertainty of the solubility",
    "amount of cosolvent": "amount of cosolvent",
    "cosolvent": "name of the cosolvent",
    "solute": "name of the solute",
    "solvent": "name of the solvent",
    "source": "source or laboratory",
    "ignore": "nothing: ignore it",
}
_VALUES = ("point", "uncertainty", "condition", "name", "property")
_PARTS = ("fix_role", "fix_unit", "fix_mixture")


def entries(form: Form) -> list[str]:
    return [line for line in form[FIELD].splitlines() if line.strip()]


def apply(form: Form) -> None:
    """Moves what was typed or chosen into the list, also if the user went on without applying."""
    undone, chosen = form.values.pop("undo", ""), form.values.pop("correct", "")
    kept = [entry for entry in (*entries(form), chosen) if entry and entry != undone]
    meaning = "; ".join(filter(None, (form[part] for part in _PARTS)))
    if meaning and form["fix_place"]:
        kept.append(f"{form['fix_place']}={meaning}")
        for name in ("fix_place", *_PARTS):
            form.values.pop(name, None)
    form.values.pop(FIELD, None)
    if kept:
        form.values[FIELD] = "\n".join(dict.fromkeys(kept))


def check(form: Form) -> None:
    if any(form[part] for part in _PARTS) and not form["fix_place"]:
        form.refuse("fix_place", "Say which column or row is meant.")


def columns(sheet: Any) -> list[tuple[str, str]]:
    """Each column's letters, and what holds for every value in it."""
    spelt = (itertools.product(string.ascii_uppercase, repeat=length) for length in (1, 2, 3))
    found, down = [], itertools.zip_longest(*(row.cells for row in sheet.rows))
    for cells, letters in zip(down, itertools.chain(*spelt), strict=False):
        parts = [cell.meaning.split("; ") for cell in cells if cell and cell.role in _VALUES]
        shared = (part for part in (parts[0] if parts else ()) if all(part in p for p in parts))
        found.append(("".join(letters), "; ".join(shared)))
    return found


def roles(sheet: Any) -> set[str]:
    return {cell.role for row in sheet.rows for cell in row.cells}
