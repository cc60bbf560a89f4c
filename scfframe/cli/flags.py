"""Declares scfframe's own commands and their flags, and reads the flags that several share."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

import attrs

import scfframe
from scfframe.base import units
from scfframe.base.commands import Command
from scfframe.cli.catalogue import SUMMARIES
from scfframe.errors import InputError

Arguments = argparse.Namespace
Flag = Callable[[argparse._ActionsContainer], object]
"""Adds one or more arguments to a parser, or to a group of its help."""


class _OwnCommand(Command):
    def __init__(self, function: Callable[[Arguments], object], flags: Flag) -> None:
        self.name, self.summary = function.__name__, SUMMARIES[function.__name__]
        self.function, self.flags = function, flags

    def configure(self, parser: argparse.ArgumentParser) -> None:
        self.flags(parser)
        parser.epilog = self.function.__doc__

    def run(self, arguments: Arguments) -> object:
        return self.function(arguments)


def command(*flags: Flag) -> Callable[[Callable[[Arguments], object]], Command]:
    """Makes a function the command of its name. Its docstring closes the command's help."""
    return lambda function: _OwnCommand(function, group(*flags))


def flag(name: str, metavar: str | tuple[str, str] | None, text: str, **options: Any) -> Flag:
    return lambda parser: parser.add_argument(name, metavar=metavar, help=text, **options)


def switch(name: str, text: str, default: bool | None = False) -> Flag:
    return lambda parser: parser.add_argument(name, action="store_true", default=default, help=text)


def group(*flags: Flag, title: str = "", exclusive: bool = False) -> Flag:
    def add(parser: argparse._ActionsContainer) -> None:
        parser = parser.add_argument_group(title) if title else parser
        parser = parser.add_mutually_exclusive_group() if exclusive else parser
        for each in flags:
            each(parser)

    return add


def flag_of(key: str) -> str:
    return f"--{key.replace('_', '-')}"


_READING = (
    ("solute", "NAME_OR_SMILES", "what the solute is, or which of the file's solutes to read"),
    ("smiles", "SMILES", "the solute's structure, beside its name"),
    ("Tm", "TEMPERATURE", "the solute's melting point: 429 (in K) or '156 C'"),
    ("solvent", "NAME", "what the solvent is, or which of the file's solvents to read"),
    ("cosolvent", "NAME", "what the cosolvent is, or which of the file's cosolvents to read"),
    ("cosolvent_fraction", "NUMBER", "the amount of cosolvent, where the file gives none"),
    ("kind", "KIND", "solubility (of a solid) or vle, where the columns could be either"),
    ("sheet", "NAME", "a workbook's sheet, by name or by number from 1, or all"),
    ("decimal", "MARK", "the decimal mark: point or comma"),
    ("temperature_unit", "UNIT", "K, C or F"),
    ("pressure_unit", "UNIT", "MPa, bar, psi, kPa, atm, ..."),
    ("solubility_unit", "UNIT", "mol/mol, 1e-5 mol/mol, mass fraction, g/L, g/kg, ..."),
    ("cosolvent_unit", "UNIT", "mol/mol, mol%%, mass fraction or mass%%"),
    ("temperature_column", "HEADING", "the column of temperatures, by heading or number from 1"),
    ("pressure_column", "HEADING", "the column of pressures"),
    ("solubility_column", "HEADING", "the column of solubilities"),
    ("cosolvent_column", "HEADING", "the column of amounts of cosolvent"),
)
DATA = group(
    *(
        flag(flag_of(key), metavar, text, type=float if metavar == "NUMBER" else str)
        for key, metavar, text in _READING
    ),
    switch("--liquid", "the solute is a liquid, such as an oil", default=None),
    flag(
        "--read-as",
        "PLACE=MEANING",
        'what a column, row or sheet is: "D=4 mol %% acetone", "B=pressure; bar", "row 9=ignore"',
        action="append",
    ),
    title="reading the data file (only where it does not say)",
)
SOURCE = flag("source", "STUDY_OR_DATAFILE", "a study (.toml), or measured data", type=Path)
STATES = group(
    flag("--T", None, 'temperatures, such as "45 °C" 328K', nargs="+", action="extend"),
    flag("--P", None, 'pressures, such as "200 bar" 30MPa', nargs="+", action="extend"),
)
_WITH = 'a cosolvent and its mole fraction, such as "ethanol=3 mol %%"'
COSOLVENTS = flag("--with", "NAME=X", _WITH, dest="cosolvents", action="append")
TARGET = flag(
    "--target",
    "AMOUNT",
    "find the least pressure, or cosolvent, that dissolves this much: a mole fraction, "
    'or "5 g/kg", "3 g/L", "0.5 wt %%"',
)


def data_flags(arguments: Arguments) -> dict[str, Any]:
    """The fields of `DataOptions` that were given."""
    given = {key: getattr(arguments, key) for key in attrs.fields_dict(scfframe.DataOptions)}
    return {key: value for key, value in given.items() if value is not None}


def states(arguments: Arguments) -> tuple[list[float] | None, list[float] | None]:
    """T and P in SI; None for a flag that was left out."""
    T = arguments.T and [units.to_si(text, units.TEMPERATURE, "--T") for text in arguments.T]
    return T, arguments.P and [units.to_si(text, units.PRESSURE, "--P") for text in arguments.P]


def cosolvents(arguments: Arguments) -> dict[str, float]:
    fractions = {}
    for text in arguments.cosolvents or ():
        name, _, amount = text.rpartition("=")
        if not name.strip():
            remedy = 'give a name and a fraction, as in "ethanol=0.03".'
            raise InputError(remedy, place=f"--with {text!r:.60}")
        fractions[name.strip()] = units.to_si(amount, units.FRACTION, "--with")
    return fractions


def study_at(path: Path, **flags: Any) -> "scfframe.Study":
    """A study file, or a data file on its own. `flags` win over the keys of a study's [data]."""
    if path.suffix.casefold() != ".toml":
        return scfframe.Study(data=path, data_options=scfframe.DataOptions(**flags))
    study = scfframe.load_study(path)
    if flags and study.data is None:
        raise InputError(
            f"{study.where} has no [data], so leave out {flag_of(next(iter(flags)))}. "
            "Describe the solute under [system] and [components]."
        )
    return attrs.evolve(study, data_options=attrs.evolve(study.data_options, **flags))


def with_conditions(study: "scfframe.Study", **changed: Any) -> "scfframe.Study":
    """Those that are not None win over the study's own."""
    given = {key: value for key, value in changed.items() if value is not None}
    return attrs.evolve(study, conditions=attrs.evolve(study.conditions, **given))


def with_target(study: "scfframe.Study", arguments: Arguments) -> "scfframe.Study":
    """A bad `--target` is refused before any work is done."""
    from scfframe.values.concentration import checked_target

    if arguments.target is None:
        return study
    return with_conditions(study, target_solubility=checked_target(arguments.target, "--target"))
