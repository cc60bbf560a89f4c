"""Compare: take the data, show how they were read, and start the run."""

import itertools

import flask
from flask.typing import ResponseReturnValue

from scfframe.errors import InputError
from scfframe_plugins.app import corrections, preview, uploads
from scfframe_plugins.app.forms import Form
from scfframe_plugins.app.records import STUDY, read_json, write_json
from scfframe_plugins.app.results import started
from scfframe_plugins.app.runs import LIBRARY, current_runs
from scfframe_plugins.app.uploads import Upload

pages = flask.Blueprint("compare", __name__)

_OF_THE_SUBSTANCE = ("solute", "smiles", "Tm", "Tm_unit", "liquid")
_GONE = "These data were deleted from the folder of uploads, and no run has a copy."


@pages.get("/compare")
def start() -> str:
    return flask.render_template("compare.html", form=Form({}), examples=uploads.examples())


@pages.post("/compare")
def receive() -> ResponseReturnValue:
    try:
        example = flask.request.form.get("example")
        files = _sent_files() if example is None else uploads.example_files(example)
        upload = uploads.keep(current_runs().uploads, files)
    except InputError as error:
        return flask.redirect(flask.url_for(".start", refused=error.plain), 303)
    return flask.redirect(_address(upload), 303)


@pages.route("/compare/<name>", methods=["GET", "POST"])
@pages.post("/compare/<name>/data", endpoint="replace")
def check(name: str) -> ResponseReturnValue:
    upload, form = _upload(name), Form.of_request()
    is_sent = flask.request.method == "POST"
    if not is_sent and not flask.request.args:
        form = Form(read_json(upload.folder / uploads.ANSWERS))
    for passing in ("refused", "cleared", "cells"):
        form.values.pop(passing, None)
    if is_sent:
        corrections.apply(form)
        try:
            upload, form = _with_new_data(upload, form)
        except InputError as error:
            form.is_final, form.values["refused"] = False, error.plain
        if not form.is_final:
            return form.shown_again(_address(upload))
    with LIBRARY:
        write_json(upload.folder / uploads.ANSWERS, form.values)
        shown = preview.Preview(upload, form)
    if form.can_run and shown.summary:
        title = shown.card.name if shown.card and shown.card.drawing else upload.title
        data = {upload.data: upload.folder / upload.data}
        return started("compare", title, form, shown.study, data, upload.name)
    if is_sent:
        return form.shown_again(_address(upload))
    cells = upload.editable() if upload.data == uploads.PASTED or not shown.summary else ""
    words = {"reading_fields": preview.READING_FIELDS, "choice_words": preview.CHOICE_WORDS}
    return form.page("check.html", preview=shown, cells=cells, corrections=corrections, **words)


def _address(upload: Upload) -> str:
    return flask.url_for("compare.check", name=upload.name)


def _upload(name: str) -> Upload:
    runs = current_runs()
    if upload := Upload.find(runs.uploads, name):
        return upload
    run = next((each for each in runs.listed() if each.upload == name), None)
    if run is None or not all((run.folder / file).is_file() for file in (STUDY, run.data)):
        flask.abort(404, _GONE)
    return uploads.restored(runs.uploads, run)


def _sent_files() -> list[uploads.File]:
    chosen, cells = flask.request.files.getlist("file"), flask.request.form.get("cells", "")
    files = [(file.filename, file.read()) for file in chosen if file.filename]
    return files or ([(uploads.PASTED, cells.encode())] if cells.strip() else [])


def _with_new_data(upload: Upload, form: Form) -> tuple[Upload, Form]:
    """Answers belong to their data. They outlast a corrected cell, but not another table."""
    files = _sent_files()
    is_pasted = [name for name, _ in files] == [uploads.PASTED]
    before = upload.editable().strip().splitlines() if is_pasted else []
    after = files[0][1].decode(errors="replace").strip().splitlines() if is_pasted else []
    if not files or (is_pasted and after == before):
        return upload, form
    is_edit = bool(before) and 2 * len(set(before) & set(after)) >= len(set(before))
    is_study = all(name.casefold().endswith(".toml") for name, _ in files)
    if is_edit or is_study or not upload.data:
        is_moved = _headings(before) != _headings(after) or (
            corrections.entries(form) and len(before) != len(after)
        )
        lost = (*preview.READING_FIELDS, corrections.FIELD) if is_moved and not is_study else ()
        kept = uploads.keep(current_runs().uploads, files, upload)
    else:
        lost = (*preview.READING_FIELDS, corrections.FIELD, *_OF_THE_SUBSTANCE)
        kept, form.is_final = uploads.keep(current_runs().uploads, files), False
    if [name for name in lost if form.values.pop(name, None) and name != "Tm_unit"]:
        form.is_final, form.values["cleared"] = False, "1"
    return kept, form


def _headings(lines: list[str]) -> list[str]:
    return list(itertools.takewhile(lambda line: not line[:1].isdigit(), lines))
