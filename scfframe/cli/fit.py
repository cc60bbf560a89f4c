"""`scfframe fit`: fits one model to measured data."""

import argparse

from scfframe.cli.command import Outcome
from scfframe.cli.study_source import add_source, add_target, study_from, with_target


def configure(parser: argparse.ArgumentParser) -> None:
    add_target(parser)
    add_source(parser)
    parser.epilog = "With --out, a fit to solubilities is saved as the study fitted.toml."


def run(arguments: argparse.Namespace) -> Outcome:
    from scfframe.fitting.eos_candidate import EosCandidate
    from scfframe.report.pages.fit import fit_document
    from scfframe.report.pages.fit_json import fit_json
    from scfframe.study.fitted_design import fitted_design

    study = with_target(study_from(arguments), arguments)
    result = study.fit()
    designs = {}
    if isinstance(result.fits[0].candidate, EosCandidate):
        designs = {s: fitted_design(result.fits_of(s), study.conditions) for s in result.solutes}
    return Outcome(
        lambda: fit_json(result, designs),
        lambda: fit_document(result, designs, study.conditions, arguments.out is not None),
        study.inputs,
    )
