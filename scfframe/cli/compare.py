"""`scfframe compare`: fits many models to measured data and ranks them."""

import argparse
import contextlib

from scfframe.cli.command import Outcome
from scfframe.cli.progress import progress_bar
from scfframe.cli.study_source import add_source, study_from
from scfframe.report.document import Document

_STORE = ".fits"


def configure(parser: argparse.ArgumentParser) -> None:
    where = parser.add_argument_group("running").add_mutually_exclusive_group()
    where.add_argument("--jobs", metavar="N", type=int, default=1, help="use N local processes")
    where.add_argument("--scheduler", metavar="ADDRESS", help="use a Dask cluster")
    add_source(parser)
    parser.epilog = "With --out, finished fits are kept, so a stopped run resumes."


def run(arguments: argparse.Namespace) -> Outcome:
    from scfframe.comparison.execution import dask_executor
    from scfframe.report.fit_json import comparison_json

    study, scheduler = study_from(arguments), arguments.scheduler
    with (
        dask_executor(scheduler) if scheduler else contextlib.nullcontext() as executor,
        progress_bar("Fitting") as progress,
    ):
        store = arguments.out and arguments.out / _STORE
        comparison = study.compare(executor, jobs=arguments.jobs, store=store, progress=progress)
    return Outcome(
        lambda: comparison_json(comparison),
        lambda: Document("Comparison", [repr(comparison)], ()),
        study.inputs,
    )
