"""What a user can say about a data file that the file does not say itself."""

import re

import attrs

from scfframe.errors import InputError

_MARKS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}


def _text(name_or_number: str | int | None) -> str | None:
    return None if name_or_number is None else str(name_or_number)


@attrs.frozen(kw_only=True)
class DataOptions:
    """The keys of a study's [data] table, other than `file`. Each is also a flag."""

    sheet: str | None = attrs.field(default=None, converter=_text)
    """A workbook's sheet, by name or by number from 1."""
    decimal: str | None = None
    """The decimal mark: "point" or "comma"."""
    temperature_unit: str | None = None
    pressure_unit: str | None = None
    solubility_unit: str | None = None
    cosolvent_unit: str | None = None
    temperature_column: str | None = attrs.field(default=None, converter=_text)
    """A heading, or a column's number from 1, as are the next three."""
    pressure_column: str | None = attrs.field(default=None, converter=_text)
    solubility_column: str | None = attrs.field(default=None, converter=_text)
    cosolvent_column: str | None = attrs.field(default=None, converter=_text)
    solute: str | None = None
    """A name, CAS number or SMILES: what the solute is, or which of the file's to read."""
    solvent: str | None = None
    cosolvent: str | None = None
    cosolvent_fraction: float | None = None
    """The amount of cosolvent in a file that gives none, in `cosolvent_unit` or mol/mol."""

    @property
    def decimal_mark(self) -> str | None:
        """`decimal` as a character."""
        if self.decimal is None:
            return None
        if (mark := _MARKS.get(self.decimal.strip().casefold())) is None:
            raise InputError(
                f"'{self.decimal}' is not a decimal mark. Give {option('decimal', 'point')}, "
                "or 'comma'."
            )
        return mark


def option(key: str, example: str) -> str:
    """An option as both the flag and the study key, for a message."""
    typed = example if re.fullmatch(r"[\w./%]+", example) else f'"{example}"'
    written = example if key == "cosolvent_fraction" else f'"{example}"'
    return f"--{key.replace('_', '-')} {typed} (in a study, {key} = {written} under [data])"
