"""`scfframe gas`: which solvent for the gas-antisolvent process, and at what pressure."""

import argparse
from pathlib import Path

from scfframe.base.results import Result


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", type=Path, help="a study file")
    parser.epilog = "List several solvents and temperatures to rank them in one run."


def run(arguments: argparse.Namespace) -> Result:
    from scfframe.api import load_study

    return load_study(arguments.study).gas()
