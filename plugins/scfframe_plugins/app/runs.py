"""Starts, watches and cancels runs. Each is a child process that works in its own folder."""

import multiprocessing
import threading
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

import flask

from scfframe_plugins.app import worker
from scfframe_plugins.app.records import Record, read_json, write_json

LIBRARY = threading.RLock()
"""Held while a request calculates or draws: Matplotlib's settings are shared between threads."""


class Runs:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.uploads = folder / "uploads"
        self._started: dict[str, tuple[BaseProcess, Any]] = {}
        """By the time of a run's creation, which stays when its folder is renamed."""
        self._created: dict[str, str] = {}
        self._lock = threading.RLock()

    def find(self, name: str) -> Record | None:
        """Also by the name that its folder had when it was last seen."""
        run = Record.find(self.folder, name)
        if run is None and (created := self._created.get(name)):
            run = next((each for each in self.listed() if each.created == created), None)
        if run is not None:
            self._created[run.name] = run.created
        return run

    def listed(self) -> list[Record]:
        """The newest first. A run whose folder has gone is stopped."""
        with self._lock:
            found = Record.newest_first(self.folder)
            for created in self._started.keys() - {run.created for run in found}:
                self._stop(created)
        return found

    def start(self, run: Record) -> None:
        """One that is running or done is left as it is, as a second tab may ask again."""
        with self._lock:
            if self.outcome(run)["state"] in ("running", "done"):
                return
            (run.folder / worker.OUTCOME).unlink(missing_ok=True)
            context = multiprocessing.get_context("spawn")
            counts = context.RawArray("q", 2)
            process = context.Process(target=worker.work, args=(run, counts), daemon=True)
            process.start()
            self._started[run.created] = process, counts

    def cancel(self, run: Record) -> None:
        with self._lock:
            if run.created in self._started:
                self._stop(run.created)
                if self.outcome(run)["state"] == "interrupted":
                    write_json(run.folder / worker.OUTCOME, {"state": "cancelled"})

    def stop_all(self) -> None:
        with self._lock:
            for created in list(self._started):
                self._stop(created)

    def outcome(self, run: Record) -> dict[str, Any]:
        """Its `state` is running, done, failed, cancelled or interrupted."""
        with self._lock:
            process, counts = self._started.get(run.created, (None, (0, 0)))
            is_alive = process is not None and process.is_alive()
            outcome = read_json(run.folder / worker.OUTCOME)
        if "summary" in outcome and "version" not in outcome:
            # Release 0.2.0 kept the terminal's hints with the conclusion.
            said = outcome["summary"]["conclusion"]
            said[1:] = [text for text in said[1:] if " --" not in text]
        if "state" in outcome:
            return outcome
        state = "running" if is_alive else "interrupted"
        return {"state": state, "done": counts[0], "total": counts[1]}

    def _stop(self, created: str) -> None:
        process, _ = self._started.pop(created)
        process.kill()
        process.join()


def current_runs() -> Runs:
    runs: Runs = flask.current_app.extensions["runs"]
    return runs
