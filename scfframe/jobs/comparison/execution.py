"""Runs the fits of a comparison: here, in other processes or on a cluster, with one result."""

import concurrent.futures as futures
import json
import logging
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import attrs
import numpy as np

from scfframe.base.files import read_sealed, write_sealed
from scfframe.base.notes import Note, as_note
from scfframe.compiler.threads import one_thread
from scfframe.errors import FitError, InputError, OutputError, ScfframeError
from scfframe.fitting.digests import digest
from scfframe.fitting.options import FitOptions
from scfframe.fitting.problem import Candidate, Derived, Unknown
from scfframe.fitting.regression import Regression
from scfframe.fitting.results import Fit, Skipped
from scfframe.jobs.comparison.ranking import Comparison
from scfframe.jobs.comparison.trials import Trial, tried

MAX_JOBS = 256
_ENOUGH_FOR_SOME_MODEL = 6
_CONNECT_SECONDS = 10
_MOST_WINDOWS_WORKERS = 61

FitOutcome = Trial | str
"""A fit, or the reason why there is none."""


@attrs.frozen(kw_only=True)
class Execution:
    """On an `executor`, or else in `jobs` processes. `store` is a folder to resume from."""

    executor: futures.Executor | None = None
    jobs: int = 1
    store: str | os.PathLike[str] | None = None
    progress: Callable[[int, int], None] | None = None

    def __attrs_post_init__(self) -> None:
        if not 1 <= self.jobs <= MAX_JOBS:
            raise InputError(f"The number of jobs must be from 1 to {MAX_JOBS}, not {self.jobs}.")


def run(
    where: str,
    planned: Iterable[Candidate | Skipped],
    options: FitOptions,
    execution: Execution,
    warnings: Sequence[str] = (),
) -> Comparison:
    """Fit every candidate. One that fails is listed with its reason, and stops no other."""
    runner = _Runner(options, execution)
    runner.run(planned)
    fits, skipped = [], []
    for place, item in enumerate(runner.planned):
        if isinstance(item, Skipped):
            skipped.append(item)
        elif isinstance(outcome := runner.outcomes[place], str):
            failure = Skipped(item.subject, item.label, outcome, kind=item.kind, title=item.title)
            skipped.append(failure)
        else:
            fits.append(Fit(item, options, outcome.regression, misses=outcome.misses))
    if not fits:
        # A reason from a fit itself says more than one from a model that could not be set up.
        failed = [outcome for outcome in runner.outcomes.values() if isinstance(outcome, str)]
        reasons = [*sorted(failed), *(each.reason for each in skipped)]
        raise nothing_fitted(where, reasons, runner.candidates.values())
    return Comparison(fits, warnings, skipped=skipped)


def nothing_fitted(where: str, reasons: Sequence[str], candidates: Iterable[Candidate]) -> FitError:
    why = as_note(reasons[0] if reasons else "The choice of models leaves nothing to try.")
    remedy, typed = "", why.typed
    if any(each.solubility and len(each.data) < _ENOUGH_FOR_SOME_MODEL for each in candidates):
        remedy = "Add points: only the learnt correlation, which knows CO2 alone, needs fewer."
        typed = "`scfframe fit` takes one point more than its model has parameters."
    return FitError(
        f"No model could be fitted. {why.plain}", remedy=remedy, typed=typed, place=where
    )


@contextmanager
def dask_executor(address: str) -> Iterator[futures.Executor]:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("A scheduler needs Dask: install scfframe's `dask` extra.") from error
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at '{address}': {error}") from error
    with client:
        if not client.nthreads():
            logging.getLogger(__name__).warning(
                f"The scheduler at {address} has no workers yet. Waiting for one: start it with "
                f"`dask worker {address}`, or press Ctrl-C and use --jobs instead."
            )
            client.wait_for_workers(1)
        yield client.get_executor(pure=False)


class _Runner:
    def __init__(self, options: FitOptions, execution: Execution) -> None:
        self.options, self.execution = options, execution
        self.planned: list[Candidate | Skipped] = []
        self.candidates: dict[int, Candidate] = {}
        self.files: dict[int, Path] = {}
        self.outcomes: dict[int, FitOutcome] = {}

    def run(self, planned: Iterable[Candidate | Skipped]) -> None:
        # Workers start on the first fits while the rest are still being planned.
        arrivals = self._admit(planned)
        if self.execution.executor is not None:
            self._spread(self.execution.executor, arrivals)
        elif self.execution.jobs > 1:
            with _process_pool(self.execution.jobs) as pool:
                self._spread(pool, arrivals)
            list(arrivals)  # A pool that broke has left some.
            self._replace_lost_workers()
        list(arrivals)
        # Whatever an executor lost is done here.
        for place in self._missing():
            self._attempt_here(place)

    def _admit(self, planned: Iterable[Candidate | Skipped]) -> Iterator[int]:
        """Records the plan, and yields the place of each candidate that the store lacks."""
        for place, item in enumerate(planned):
            self.planned.append(item)
            if isinstance(item, Skipped):
                continue
            self.candidates[place] = item
            if self.execution.store is not None:
                self.files[place] = Path(self.execution.store, _key(item, self.options))
                if (kept := _recall(self.files[place])) is not None:
                    self.outcomes[place] = kept
                    continue
            yield place

    def _attempt_here(self, place: int) -> None:
        self._finish(place, _attempt(self.candidates[place], self.options))

    def _replace_lost_workers(self) -> None:
        while missing := self._missing():
            with _process_pool(self.execution.jobs) as pool:
                self._spread(pool, missing)
            if self._missing() != missing:
                continue
            # No progress at all: the first fit may itself be what kills the workers.
            with _process_pool(1) as pool:
                if pool.submit(int).exception() is not None:
                    raise InputError(
                        "The worker processes cannot start. A script that uses jobs must keep "
                        'its work under `if __name__ == "__main__":`.'
                    )
                self._spread(pool, missing[:1])
            self.outcomes.setdefault(missing[0], "The process that was fitting it died.")

    def _spread(self, executor: futures.Executor, places: Iterable[int]) -> None:
        import cloudpickle

        pending: dict[futures.Future[FitOutcome], int] = {}
        try:
            for place in places:
                # cloudpickle also carries models that were defined in a script or a notebook.
                task = cloudpickle.dumps((self.candidates[place], self.options))
                try:
                    pending[executor.submit(_attempt_packed, task)] = place
                except futures.BrokenExecutor:
                    break
            for future in futures.as_completed(pending):
                if not future.cancelled() and future.exception() is None:
                    self._finish(pending[future], future.result())
        finally:
            for future in pending:
                future.cancel()

    def _missing(self) -> list[int]:
        return [place for place in self.candidates if place not in self.outcomes]

    def _finish(self, place: int, outcome: FitOutcome) -> None:
        self.outcomes[place] = outcome
        if place in self.files:
            _keep(self.files[place], outcome)
        if self.execution.progress is not None:
            self.execution.progress(len(self.outcomes), len(self.candidates))


def _attempt(candidate: Candidate, options: FitOptions) -> FitOutcome:
    try:
        return tried(candidate, options)
    except ScfframeError as error:
        return str(error)
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        return f"The fit broke down numerically: {error}."


def _attempt_packed(task: bytes) -> FitOutcome:
    with one_thread():  # The workers already fill the cores.
        return _attempt(*pickle.loads(task))


def _process_pool(jobs: int) -> futures.ProcessPoolExecutor:
    if sys.platform == "win32":  # It cannot wait on more processes at once.
        jobs = min(jobs, _MOST_WINDOWS_WORKERS)
    context = multiprocessing.get_context("spawn")
    return futures.ProcessPoolExecutor(jobs, context, initializer=_start_worker)


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and end with the parent if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if (parent := multiprocessing.parent_process()) is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _key(candidate: Candidate, options: FitOptions) -> str:
    """It changes with the data, the constants, the options, or what the models compute."""
    try:
        computed = candidate.fingerprint()
    except ScfframeError as error:  # The fit will fail for the same reason, which is kept.
        computed = str(error)
    return digest(candidate, options, computed)


def _keep(file: Path, outcome: FitOutcome) -> None:
    """So that a run that was stopped redoes only what is missing or changed."""
    stored: object = outcome
    if isinstance(outcome, Trial):
        notes = [note.to_dict() for note in outcome.regression.warnings]
        stored = attrs.asdict(outcome.regression) | {"warnings": notes, "misses": outcome.misses}
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        write_sealed(file, json.dumps(stored).encode())
    except OSError as error:
        raise OutputError(
            f"Cannot keep a finished fit in {file.parent}: {error.strerror}. "
            "Free some space or choose another folder; the fits so far are kept."
        ) from error


def _recall(file: Path) -> FitOutcome | None:
    """None for what is missing or damaged, or was kept in another form."""
    try:
        stored = json.loads(read_sealed(file) or b"")
        if isinstance(stored, str):
            return stored
        unknowns = (each | {"bounds": tuple(each["bounds"])} for each in stored["unknowns"])
        stored["unknowns"] = [Unknown(**each) for each in unknowns]
        stored["derived"] = [Derived(**each) for each in stored["derived"]]
        stored["warnings"] = [Note(**each) for each in stored["warnings"]]
        misses = stored.pop("misses")
        return Trial(Regression(**stored), misses)
    except (ValueError, TypeError, KeyError):
        return None
