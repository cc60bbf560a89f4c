"""`scfframe solubility`: a solid's solubility from a model whose parameters are known."""

import argparse
from pathlib import Path

from scfframe.cli.command import Outcome, rows
from scfframe.report.document import Document


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", type=Path, help="a study file")
    parser.add_argument("--no-stability", action="store_true", help="skip the stability test")


def run(arguments: argparse.Namespace) -> Outcome:
    from scfframe.api import load_study

    study = load_study(arguments.study)
    result = study.solubility(stability=not arguments.no_stability)
    return Outcome(
        lambda: {"points": rows(result.to_columns()), "warnings": result.warnings},
        lambda: Document("Solubility", [repr(result)], ()),
        study.inputs,
    )
