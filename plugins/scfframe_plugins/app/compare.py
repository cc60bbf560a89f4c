"""Compare: take the data, show how they were read, and start the run."""

import io
from pathlib import Path
from typing import Any

import attrs
import flask
from flask.typing import ResponseReturnValue

from scfframe import Study, available_models, load_study
from scfframe.errors import AmbiguousDataError, InputError, ScfframeError
from scfframe.interfaces import Correlation, EoS, MixingRule, SolidModel, molecule
from scfframe_plugins.app import solutes, uploads
from scfframe_plugins.app.forms import Form, with_values
from scfframe_plugins.app.records import STUDY, Record
from scfframe_plugins.app.results import started
from scfframe_plugins.app.runs import LIBRARY, current_runs
from scfframe_plugins.app.wording import plain, without_folder
from scfframe_plugins.app.worker import FIGURE_DPI

pages = flask.Blueprint("compare", __name__)

READING_FIELDS = {
    "sheet": ("Sheet", "A name, or a number from 1"),
    "decimal": ("Decimal mark", "point or comma"),
    "temperature_column": ("Temperature column", "A heading, or a number from 1"),
    "temperature_unit": ("Temperature unit", "K, °C or °F"),
    "pressure_column": ("Pressure column", "A heading, or a number from 1"),
    "pressure_unit": ("Pressure unit", "Such as MPa, bar or psi"),
    "solubility_column": ("Solubility column", "A heading, or a number from 1"),
    "solubility_unit": ("Solubility unit", "Such as mol/mol, 1e-5 mol/mol or g/L"),
    "cosolvent_column": ("Cosolvent column", "The one with its amounts"),
    "cosolvent_unit": ("Cosolvent unit", "mol/mol, mol%, mass fraction or mass%"),
    "cosolvent": ("Cosolvent", "If the data do not name it"),
    "cosolvent_fraction": ("Amount of cosolvent", "In the cosolvent unit, or else mol/mol"),
    "solvent": ("Solvent", "CO2, unless the data name another"),
    "kind": ("Kind of data", "solubility, or vle for bubble points"),
}
"""Fields of `DataOptions`, each with its label and hint."""
_TEXT_FIELDS = (*READING_FIELDS, "solute", "smiles")
CHOICE_WORDS = {"vle": "Vapour-liquid equilibria", "solubility": "Solubilities of a solid"}
CHOICE_WORDS |= {"C": "°C", "F": "°F", "comma": "Comma", "point": "Point"}
_MODEL_KINDS: dict[str, tuple[str, Any]] = {
    "correlations": ("Correlations", Correlation),
    "eos": ("Equations of state", EoS),
    "mixing": ("Mixing rules (with none ticked, the usual ones)", MixingRule),
    "solid": ("Models of the solid (with none ticked, the usual ones)", SolidModel),
}
_LONGEST_EDITABLE = 200_000


@attrs.define
class Preview:
    """As far as the data could be read. `question` is what stands in the way, with its answers."""

    study: bytes = b""
    summary: dict[str, Any] | None = None
    plot: str = ""
    names: list[str] = attrs.field(factory=list)
    card: solutes.Card | None = None
    question: tuple[str, str, tuple[str, ...]] | None = None


@pages.get("/compare")
def start() -> str:
    return flask.render_template("compare.html", form=Form({}), examples=uploads.examples())


@pages.post("/compare")
@pages.post("/compare/<name>/data")
def receive(name: str = "") -> ResponseReturnValue:
    """New data for an upload keep its settings, which are in the address."""
    request, earlier = flask.request, _upload(name) if name else None
    settings = request.args.to_dict()
    settings.pop("refused", None)
    files = [
        (file.filename, file.read()) for file in request.files.getlist("file") if file.filename
    ]
    try:
        if "example" in request.form:
            files = uploads.example_files(request.form["example"])
        elif not files and request.form.get("cells", "").strip():
            files = [(uploads.PASTED, request.form["cells"].encode())]
        upload = uploads.keep(current_runs().uploads, files, earlier)
    except InputError as error:
        back = flask.url_for(".check", name=name) if name else flask.url_for(".start")
        return flask.redirect(with_values(back, settings | {"refused": str(error)}), 303)
    return flask.redirect(with_values(flask.url_for(".check", name=upload.name), settings), 303)


@pages.route("/compare/<name>", methods=["GET", "POST"])
def check(name: str) -> ResponseReturnValue:
    upload, form = _upload(name), Form.of_request()
    form.values.pop("refused", None)
    if flask.request.method == "POST" and not form.is_final:
        return form.shown_again()
    with LIBRARY:
        models = _models(upload)
        preview = _preview(upload, form, models)
    if form.can_run and preview.summary:
        files: dict[str, bytes | Path] = {STUDY: preview.study}
        files[upload.data] = upload.folder / upload.data
        title = preview.card.name if preview.card and preview.card.drawing else upload.title
        return started("compare", title, form, files, data=upload.data, upload=upload.name)
    if flask.request.method == "POST":
        return form.shown_again()
    given = uploads.given_study(upload).unwrap()
    return flask.render_template(
        "check.html",
        upload=upload,
        form=form,
        preview=preview,
        models=models,
        given=given,
        cells=_cells(upload),
        reading_fields=READING_FIELDS,
        choice_words=CHOICE_WORDS,
    )


def _upload(name: str) -> Record:
    return Record.find(current_runs().uploads, name) or flask.abort(404)


def _cells(upload: Record) -> str:
    file = upload.folder / uploads.PASTED
    if upload.data != uploads.PASTED or file.stat().st_size > _LONGEST_EDITABLE:
        return ""
    return file.read_text("utf-8", "replace")


def _models(upload: Record) -> dict[str, tuple[str, dict[str, str]]]:
    """For each key of [compare]: a heading, and the title of each model by name."""
    groups = {}
    for key, (heading, kind) in _MODEL_KINDS.items():
        titles = {model.name: model.title or model.name for model in available_models(kind)}
        groups[key] = heading, titles
    if isinstance(typed := uploads.given_study(upload).get("equations"), dict):
        groups["correlations"][1].update({name: name for name in typed})
    return groups


def _preview(upload: Record, form: Form, models: dict[str, tuple[str, dict[str, str]]]) -> Preview:
    preview = Preview()
    if not upload.data:
        wanted = uploads.wanted_file(upload) or "its data file"
        form.refuse("data", f"A study holds no measurements itself. Add {wanted} here.")
        return preview
    document = uploads.given_study(upload)
    uploads.set_keys(document, "data", _data_options(form))
    if form["models"] == "ticked":
        _tick(document, form, models)
    try:
        preview.study = uploads.confined(document, upload)
        (upload.folder / STUDY).write_bytes(preview.study)
        study = load_study(upload.folder / STUDY)
    except ScfframeError as error:
        message = without_folder(error, upload.folder)
        # Whoever brings a study file needs its keys named.
        has_study = (upload.folder / uploads.GIVEN_STUDY).exists()
        form.refuse("data", message if has_study else plain(message))
        return preview
    try:
        _read(study, form, preview)
    except ScfframeError as error:
        _blame(error, _worded(error, upload), study, form, preview)
    if preview.summary:
        for key in ("alarms", "cautions", "notes"):
            notes = preview.summary[key]
            preview.summary[key] = [without_folder(note, upload.folder) for note in notes]
    return preview


def _data_options(form: Form) -> dict[str, Any]:
    options: dict[str, Any] = {name: form[name] for name in _TEXT_FIELDS}
    options["Tm"] = form.temperature("Tm")
    options["cosolvent_fraction"] = form.number("cosolvent_fraction")
    if form["smiles"]:
        with form.blaming("smiles"):
            molecule(form["smiles"])
    for name, allowed in {"decimal": ("point", "comma"), "kind": ("solubility", "vle")}.items():
        options[name] = form[name].casefold()
        if options[name] not in ("", *allowed):
            form.refuse(name, f"Write {' or '.join(allowed)}, or leave it empty.")
    usable = {name: value for name, value in options.items() if name not in form.errors}
    return {name: value for name, value in usable.items() if value not in (None, "")}


def _tick(document: Any, form: Form, models: dict[str, tuple[str, dict[str, str]]]) -> None:
    ticked = {
        key: [name for name in titles if form[f"{key}.{name}"]]
        for key, (_, titles) in models.items()
    }
    if not ticked["eos"] and not ticked["correlations"] and form.is_final:
        form.refuse("models", "Tick at least one correlation or equation of state.")
    for key in ("mixing", "solid"):
        if not ticked[key]:
            del ticked[key]
            document.get("compare", {}).pop(key, None)
    uploads.set_keys(document, "compare", ticked)


def _read(study: Study, form: Form, preview: Preview) -> None:
    reading, image = study.reading(), io.BytesIO()
    preview.summary = reading.summary()
    if flask.request.method == "GET":
        reading.plot().savefig(image, format="png", dpi=FIGURE_DPI)
        preview.plot = solutes.data_address("image/png", image.getvalue())
    if "x" in reading.to_columns():  # Bubble points have no solute.
        return
    found = study.solutes()
    preview.names = list(dict.fromkeys(solute.name for solute in found))
    if len(preview.names) == 1:
        preview.card = solutes.card(found[0], is_corrected=bool(form.temperature("Tm")))


def _worded(error: ScfframeError, upload: Record) -> str:
    """Without the name of the file, as the page is about no other."""
    message, place = without_folder(error, upload.folder), f"{upload.data}: "
    if message.startswith(place):
        message = message[len(place)].upper() + message[len(place) + 1 :]
    return plain(message)


def _blame(error: ScfframeError, message: str, study: Study, form: Form, preview: Preview) -> None:
    if not isinstance(error, AmbiguousDataError) or error.field not in _TEXT_FIELDS:
        typed = [] if preview.summary else [name for name in READING_FIELDS if form[name]]
        form.refuse(next((name for name in typed if _reads_without(name, study)), "data"), message)
    elif error.choices:
        preview.question = error.field, message, error.choices
        preview.summary = None
    else:
        form.refuse(error.field, message)
        if error.field == "smiles" and not form["solute"]:
            form.refuse("solute", "Name the solute here, or give its SMILES below.")


def _reads_without(field: str, study: Study) -> bool:
    cleared: dict[str, Any] = {field: None}
    try:
        attrs.evolve(study, data_options=attrs.evolve(study.data_options, **cleared)).reading()
    except ScfframeError:
        return False
    return True
