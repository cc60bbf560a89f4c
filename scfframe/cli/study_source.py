"""A study named on the command line: a study file, or a data file on its own."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from scfframe.cli.data_flags import add_data_flags, data_options
from scfframe.errors import InputError

if TYPE_CHECKING:
    from scfframe.api import Study


def add_source(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source", metavar="STUDY_OR_DATAFILE", type=Path, help="a study (.toml), or measured data"
    )
    add_data_flags(parser)


def study_from(arguments: argparse.Namespace) -> "Study":
    """The flags that say how to read the data win over a study file's own keys."""
    from scfframe.api import Study, load_study

    if arguments.source.suffix.casefold() != ".toml":
        return Study(data=arguments.source, data_options=data_options(arguments))
    study = load_study(arguments.source)
    flags = given_data_flags(arguments)
    if flags and study.data is None:
        raise InputError(
            f"{study.where} has no [data], so leave out --{next(iter(flags)).replace('_', '-')}. "
            "Describe the solute under [system] and [components]."
        )
    return attrs.evolve(study, data_options=attrs.evolve(study.data_options, **flags))


def given_data_flags(arguments: argparse.Namespace) -> dict[str, Any]:
    options = attrs.asdict(data_options(arguments))
    return {key: value for key, value in options.items() if value is not None}


def add_target(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--target",
        metavar="AMOUNT",
        help="find the least pressure, or cosolvent, that dissolves this much: a mole fraction, "
        'or "5 g/kg", "3 g/L", "0.5 wt %%"',
    )


def with_target(study: "Study", arguments: argparse.Namespace) -> "Study":
    """`--target` wins over the study's own. A bad one is refused before any work is done."""
    from scfframe.values.concentration import checked_target

    target, where = arguments.target, "--target"
    if target is None:
        target, where = study.conditions.target_solubility, f"{study.where}, target_solubility"
    if target is None:
        return study
    conditions = attrs.evolve(study.conditions, target_solubility=checked_target(target, where))
    return attrs.evolve(study, conditions=conditions)


def fit_store(arguments: argparse.Namespace) -> Path | None:
    """Where finished fits are kept. `compare` and `design` share it, so neither fits again."""
    return Path(arguments.out, ".fits") if arguments.out else None
