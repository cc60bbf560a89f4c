"""`scfframe predict`: a solubility from the molecule, with a 90 % band."""

import argparse
from pathlib import Path

from scfframe.base.results import Result


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", type=Path, help="a study file")
    parser.epilog = "The points of a [data] file, even one, calibrate it and narrow the band."


def run(arguments: argparse.Namespace) -> Result:
    from scfframe.api import load_study

    return load_study(arguments.study).predict()
