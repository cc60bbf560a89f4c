"""What a run's child process does: the study in its folder, then the report."""

import contextlib
import multiprocessing
import os
import shutil
import signal
import threading
import traceback
from pathlib import Path
from typing import Any

from scfframe import Study, __version__, load_study
from scfframe.errors import InputError, ScfframeError
from scfframe_plugins.app.records import STUDY, Record, write_json

OUTCOME = "outcome.json"
REPORT = "report"
FAULT = "fault.txt"
FIGURE_DPI = 260
_ONE_PANEL_INCHES = 5
_FINISHED_FITS = ".fits"


def work(run: Record, counts: Any) -> None:
    """`counts` is shared with the server: the fits that are done, and their total."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the server's to answer.
    threading.Thread(target=_leave_with_the_server, daemon=True).start()
    os.chdir(run.folder)  # The report then names its files as a copy of the folder would.
    try:
        outcome = {"state": "done", "version": __version__, **_calculate(run, counts)}
    except ScfframeError as error:
        outcome = {"state": "failed", "problem": error.plain}
    except Exception:  # noqa: BLE001  A plugin can fail in any way, and the page must say so.
        with contextlib.suppress(OSError):
            Path(FAULT).write_text(traceback.format_exc(), "utf-8")
        remedy = f"To report it, send {FAULT} from the run's folder."
        outcome = {"state": "failed", "problem": f"scfframe or a plugin has a fault. {remedy}"}
    with contextlib.suppress(OSError):  # Its folder was deleted, as the page will say.
        write_json(Path(OUTCOME), outcome)


def _leave_with_the_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)


def _calculate(run: Record, counts: Any) -> dict[str, Any]:
    study = load_study(STUDY)
    result = _result(study, run, counts)
    result.report(REPORT, overwrite=True, brief=True)
    drawn = list(result.figures().items())[: 1 if run.job == "compare" else None]
    for name, figure in drawn:
        figure.savefig(f"{name}.png", dpi=FIGURE_DPI)
    shutil.rmtree(_FINISHED_FITS, ignore_errors=True)
    return {
        "summary": result.summary(),
        "figures": {f"{name}.png": figure.get_label() for name, figure in drawn},
        "has_panels": bool(drawn and drawn[0][1].get_figwidth() > _ONE_PANEL_INCHES),
        "models": _saved_models(study, result) if run.job == "compare" else [],
    }


def _result(study: Study, run: Record, counts: Any) -> Any:
    def progress(done: int, total: int) -> None:
        counts[:] = done, total

    if run.job == "predict":
        published = run.form.get("published") != "no"
        return study.predict(published=published, rank_cosolvents="rank" in run.form)
    if run.job in ("antisolvent", "melting"):
        return study.gas() if run.job == "antisolvent" else study.melting_line()
    comparison = study.compare(store=_FINISHED_FITS, progress=progress)
    return study.design(comparison) if run.job == "design" else comparison


def _saved_models(study: Study, comparison: Any) -> list[dict[str, str]]:
    """The recommended model of each solid, for the calculator."""
    models = []
    for number, solute in enumerate(comparison.solutes, start=1):
        fit, file = comparison.recommendation(solute).fit, f"calculator-{number}.toml"
        with contextlib.suppress(InputError):  # A fit of bubble points gives no solubility.
            study.save_fit(fit, file)
            models.append({"solute": solute, "file": file})
    return models
