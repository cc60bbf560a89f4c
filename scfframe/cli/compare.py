"""`scfframe compare`: fits many models to measured data and ranks them."""

import argparse
import contextlib

from scfframe.cli.command import Outcome
from scfframe.cli.progress import progress_bar
from scfframe.cli.study_source import add_source, add_target, study_from, with_target
from scfframe.report.render.document import Document

_STORE = ".fits"


def configure(parser: argparse.ArgumentParser) -> None:
    where = parser.add_argument_group("running").add_mutually_exclusive_group()
    where.add_argument("--jobs", metavar="N", type=int, default=1, help="use N local processes")
    where.add_argument("--scheduler", metavar="ADDRESS", help="use a Dask cluster")
    add_target(parser)
    add_source(parser)
    parser.epilog = "With --out, finished fits are kept, so a stopped run resumes."


def run(arguments: argparse.Namespace) -> Outcome:
    from scfframe.comparison.execution import dask_executor
    from scfframe.comparison.highlights import highlights
    from scfframe.report.pages.comparison import comparison_document
    from scfframe.report.pages.fit_json import comparison_json
    from scfframe.report.pages.many_solutes import many_solutes_document

    study, scheduler = with_target(study_from(arguments), arguments), arguments.scheduler
    with (
        dask_executor(scheduler) if scheduler else contextlib.nullcontext() as executor,
        progress_bar("Fitting") as progress,
    ):
        store = arguments.out and arguments.out / _STORE
        comparison = study.compare(executor, jobs=arguments.jobs, store=store, progress=progress)
    every, detailed = highlights(comparison, study.conditions), arguments.out is not None

    def document() -> Document:
        if len(every) > 1:
            return many_solutes_document(comparison, every, detailed)
        return comparison_document(comparison, every[0], detailed)

    return Outcome(lambda: comparison_json(comparison, every), document, study.inputs)
