"""`scfframe solubility`: a solid's solubility from a model whose parameters are known."""

import argparse
from pathlib import Path

from scfframe.base.results import Result
from scfframe.cli.study_source import add_target, with_target


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", type=Path, help="a study file")
    parser.add_argument(
        "--no-stability",
        action="store_true",
        help="skip the stability test: faster, but a point may not be the model's stable state",
    )
    add_target(parser)


def run(arguments: argparse.Namespace) -> Result:
    from scfframe.api import load_study

    study = with_target(load_study(arguments.study), arguments)
    return study.solubility(stability=not arguments.no_stability)
