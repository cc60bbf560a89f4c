"""`scfframe fit`: fits one model to measured data."""

import argparse

from scfframe.cli.command import Outcome
from scfframe.cli.study_source import add_source, study_from
from scfframe.report.document import Document


def configure(parser: argparse.ArgumentParser) -> None:
    add_source(parser)


def run(arguments: argparse.Namespace) -> Outcome:
    from scfframe.report.fit_json import fit_json

    study = study_from(arguments)
    result = study.fit()
    return Outcome(
        lambda: fit_json(result), lambda: Document("Fit", [repr(result.fits)], ()), study.inputs
    )
