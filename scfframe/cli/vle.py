"""`scfframe vle`: bubble points and critical points of two components."""

import argparse
from pathlib import Path

from scfframe.base.results import Result


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", type=Path, help="a study file")
    parser.epilog = "With no x under [conditions], it lists the whole isotherm at each T."


def run(arguments: argparse.Namespace) -> Result:
    from scfframe.api import load_study

    return load_study(arguments.study).vle()
