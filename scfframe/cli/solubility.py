"""`scfframe solubility`: a solid's solubility from a model whose parameters are known."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from scfframe.base.results import Result
from scfframe.cli.state_flags import add_cosolvents, add_states, cosolvents, states
from scfframe.cli.study_source import add_target, with_target
from scfframe.errors import InputError

if TYPE_CHECKING:
    from scfframe.study.spec import Conditions


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", type=Path, help="a study file, or a saved fit")
    add_states(parser)
    add_cosolvents(parser)
    parser.add_argument(
        "--no-stability",
        action="store_true",
        help="skip the stability test: faster, but a point may not be the model's stable state",
    )
    add_target(parser)
    parser.epilog = "--T, --P and --with take the place of the study's [conditions]."


def run(arguments: argparse.Namespace) -> Result:
    from scfframe.api import load_study

    study = with_target(load_study(arguments.study), arguments)
    if arguments.T or arguments.P or arguments.cosolvents:
        study = attrs.evolve(study, conditions=_conditions(study.conditions, arguments))
    return study.solubility(stability=not arguments.no_stability)


def _conditions(own: "Conditions", arguments: argparse.Namespace) -> "Conditions":
    T, P = states(arguments)
    # Listed or measured points are no axes, so none of them can be kept beside a flag.
    is_grid = not own.paired and own.T is not None and own.P is not None
    if not is_grid and (T is None or P is None):
        raise InputError('Give both --T and --P, as in --T "45 °C" --P "200 bar".')
    fractions: Any = cosolvents(arguments)
    if not fractions:
        fractions = own.cosolvent_fraction if is_grid else 0.0
    return attrs.evolve(own, T=T or own.T, P=P or own.P, cosolvent_fraction=fractions, paired=False)
