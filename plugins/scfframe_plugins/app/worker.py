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

from scfframe import Study, load_study
from scfframe.errors import InputError, ScfframeError
from scfframe_plugins.app.records import STUDY, Record, write_json

OUTCOME = "outcome.json"
REPORT = "report"
FAULT = "fault.txt"
FIGURE_DPI = 260
_FIGURE = "figure.png"
_ONE_PANEL_INCHES = 5
_FINISHED_FITS = ".fits"
_SOLUBILITY = f"{REPORT}/solubility.png"
_CURVES = {
    _SOLUBILITY: "How much of the solid stays dissolved.",
    f"{REPORT}/saturated-expansion.png": "The molar volume of the saturated liquid.",
    f"{REPORT}/total-expansion.png": "How much the whole liquid grows, without the solid.",
}


def work(run: Record, counts: Any) -> None:
    """`counts` is shared with the server: the fits that are done, and their total."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the server's to answer.
    threading.Thread(target=_leave_with_the_server, daemon=True).start()
    os.chdir(run.folder)  # The report then names its files as a copy of the folder would.
    try:
        outcome = {"state": "done", **_calculate(run, counts)}
    except ScfframeError as error:
        outcome = {"state": "failed", "problem": str(error)}
    except Exception:  # noqa: BLE001  A plugin can fail in any way, and the page must say so.
        Path(FAULT).write_text(traceback.format_exc(), "utf-8")
        problem = (
            f"scfframe or a plugin has a fault. To report it, send {FAULT} from the run's folder."
        )
        outcome = {"state": "failed", "problem": problem}
    write_json(Path(OUTCOME), outcome)


def _leave_with_the_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)


def _calculate(run: Record, counts: Any) -> dict[str, Any]:
    def progress(done: int, total: int) -> None:
        counts[:] = done, total

    study, models = load_study(STUDY), []
    result: Any
    if run.job == "compare":
        result = study.compare(store=_FINISHED_FITS, progress=progress)
        models = _saved_models(study, result)
    elif run.job == "predict":
        result = study.predict(published=run.form.get("published") != "no")
    else:
        result = study.gas()
    result.report(REPORT, overwrite=True)
    figures, has_panels = {}, False
    with contextlib.suppress(InputError):  # With no point to draw, the summary says why.
        figure = result.plot()
        figure.savefig(_FIGURE, dpi=FIGURE_DPI)
        figures[_FIGURE] = figure.get_label()
        has_panels = bool(figure.get_figwidth() > _ONE_PANEL_INCHES)
    if run.job == "antisolvent":
        figures |= {file: caption for file, caption in _CURVES.items() if Path(file).exists()}
        if not result.curves[0].precipitation:  # With no yield to draw, it is the main figure.
            figures.pop(_SOLUBILITY, None)
    shutil.rmtree(_FINISHED_FITS, ignore_errors=True)
    shown = {"summary": result.summary(), "figures": figures, "has_panels": has_panels}
    return {**shown, "models": models}


def _saved_models(study: Study, comparison: Any) -> list[dict[str, str]]:
    """The recommended model of each solid, for the calculator."""
    models = []
    for number, solute in enumerate(comparison.solutes, start=1):
        fit, file = comparison.recommendation(solute).fit, f"calculator-{number}.toml"
        try:
            study.save_fit(fit, file)
        except InputError:  # A fit of bubble points gives no solubility.
            continue
        models.append({"solute": solute, "file": file})
    return models
