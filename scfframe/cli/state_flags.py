"""Temperatures and pressures on the command line."""

import argparse
from collections.abc import Sequence
from typing import Any

from scfframe.base import units
from scfframe.errors import InputError


def add_states(parser: argparse.ArgumentParser) -> None:
    several: dict[str, Any] = {"nargs": "+", "action": "extend"}
    parser.add_argument("--T", **several, help='temperatures, such as "45 °C" 328K')
    parser.add_argument("--P", **several, help='pressures, such as "200 bar" 30MPa')


def states(arguments: argparse.Namespace) -> tuple[list[float] | None, list[float] | None]:
    """T and P in SI; None for a flag that was left out."""
    return _si(arguments.T, units.TEMPERATURE, "--T"), _si(arguments.P, units.PRESSURE, "--P")


def add_cosolvents(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--with",
        dest="cosolvents",
        metavar="NAME=X",
        action="append",
        default=[],
        help='a cosolvent and its mole fraction, such as "ethanol=3 mol %%"',
    )


def cosolvents(arguments: argparse.Namespace) -> dict[str, float]:
    return dict(map(_cosolvent, arguments.cosolvents))


def _cosolvent(text: str) -> tuple[str, float]:
    name, _, amount = text.rpartition("=")
    if not name.strip():
        raise InputError(f'--with {text!r:.60}: give a name and a fraction, as in "ethanol=0.03".')
    return name.strip(), units.to_si(amount, units.FRACTION, "--with")


def _si(texts: Sequence[str] | None, dimension: units.Dimension, flag: str) -> list[float] | None:
    return None if texts is None else [units.to_si(text, dimension, flag) for text in texts]
