"""A run's page: its progress, then its answer, calculator and downloads."""

import tempfile
import zipfile
from pathlib import Path

import flask
from flask.typing import ResponseReturnValue

from scfframe_plugins.app import worker
from scfframe_plugins.app.calculator import calculator
from scfframe_plugins.app.forms import Form, with_values
from scfframe_plugins.app.records import STUDY, Files, Record
from scfframe_plugins.app.runs import LIBRARY, current_runs

pages = flask.Blueprint("run", __name__, url_prefix="/runs/<name>")

REPORT_PAGE = f"{worker.REPORT}/report.html"
_DOWNLOADS = {
    "paper.docx": ("Word section", "Methods and results, for a paper"),
    "tables.xlsx": ("Workbook", "The tables, for Excel"),
    "recommended.toml": ("The model", "The recommended one, to calculate with"),
}
_GONE = (
    "This run's folder was deleted, or moved out of the folder of runs. If the run had not "
    "finished, it was stopped."
)
# The report has styles of its own and no script. No other file may do anything at all.
_FILE_POLICY = "default-src 'none'; img-src data: 'self'; style-src 'unsafe-inline'"


def started(
    job: str, title: str, form: Form, study: bytes | Path, data: Files, upload: str = ""
) -> ResponseReturnValue:
    """`data` holds the study's data file, if it has one."""
    about = {"title": title, "form": form.values, "data": next(iter(data), ""), "upload": upload}
    run = Record.create(current_runs().folder, {STUDY: study, **data}, job, **about)
    current_runs().start(run)
    return _to_page(run)


@pages.get("")
def show(name: str) -> ResponseReturnValue:
    if (run := find_run(name)).name != name:
        address = flask.url_for(".show", name=run.name)
        return flask.redirect(with_values(address, flask.request.args))
    outcome, form = current_runs().outcome(run), Form.of_request()
    if run.job == "compare":
        again = flask.url_for("compare.check", name=run.upload)
    else:
        again = flask.url_for(f"ask.{run.job}", name=run.name if run.job == "design" else None)
    shared = {"run": run, "outcome": outcome, "again": with_values(again, run.form)}
    if outcome["state"] != "done":
        return flask.render_template("progress.html", **shared)
    answers = None
    if outcome["models"]:
        with LIBRARY:
            answers = calculator(run, outcome["models"], form)
    downloads = {
        file.relative_to(run.folder).as_posix(): words
        for wanted, words in _DOWNLOADS.items()
        for file in sorted((run.folder / worker.REPORT).rglob(wanted))
    }
    downloads[STUDY] = ("Study file", "Repeats this run from the command line")
    if run.data:
        downloads[run.data] = ("Data", "Keep it beside the study file")
    command = f"scfframe {'gas' if run.job == 'antisolvent' else run.job} {STUDY} --report again"
    if run.form.get("published") == "no":
        command += " --no-published"
    if run.job == "predict" and "rank" in run.form:
        command += " --rank-cosolvents"
    shared |= {"calculator": answers, "downloads": downloads, "command": command}
    return form.page("result.html", **shared, report=REPORT_PAGE)


@pages.post("/cancel")
def cancel(name: str) -> ResponseReturnValue:
    current_runs().cancel(run := find_run(name))
    return _to_page(run)


@pages.post("/resume")
def resume(name: str) -> ResponseReturnValue:
    current_runs().start(run := find_run(name))
    return _to_page(run)


@pages.get("/files/<path:path>")
def file(name: str, path: str) -> ResponseReturnValue:
    is_shown = path == REPORT_PAGE or path.endswith(".png")
    response = flask.send_from_directory(find_run(name).folder, path, as_attachment=not is_shown)
    response.headers["Content-Security-Policy"] = _FILE_POLICY
    return response


@pages.get("/everything.zip")
def everything(name: str) -> ResponseReturnValue:
    folder = find_run(name).folder
    packed = tempfile.TemporaryFile()  # noqa: SIM115  The response closes it.
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for path in sorted(folder.rglob("*")):
            if path.is_file():
                archive.write(path, path.relative_to(folder))
    packed.seek(0)
    return flask.send_file(packed, as_attachment=True, download_name=f"{name}.zip")


def find_run(name: str) -> Record:
    return current_runs().find(name) or flask.abort(404, _GONE)


def _to_page(run: Record) -> ResponseReturnValue:
    return flask.redirect(flask.url_for("run.show", name=run.name), 303)
