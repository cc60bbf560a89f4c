"""An upload as the library reads it with the user's answers, before anything is fitted."""

import io
import os
from collections.abc import Iterable, Sequence
from pathlib import PureWindowsPath
from typing import Any

import attrs
import flask

from scfframe import DataOptions, Study, available_models, load_study
from scfframe.errors import AmbiguousDataError, ScfframeError
from scfframe.interfaces import Correlation, EoS, MixingRule, Note, SolidModel, molecule
from scfframe_plugins.app import corrections, solutes, uploads
from scfframe_plugins.app.forms import Form, sentence
from scfframe_plugins.app.records import STUDY
from scfframe_plugins.app.worker import FIGURE_DPI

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
_ASKED = (*_TEXT_FIELDS, corrections.FIELD)
CHOICE_WORDS = {"vle": "Vapour-liquid equilibria", "solubility": "Solubilities of a solid"}
CHOICE_WORDS |= {"C": "°C", "F": "°F", "comma": "Comma", "point": "Point"}
_MODEL_KINDS: dict[str, tuple[str, Any]] = {
    "correlations": ("Correlations", Correlation),
    "eos": ("Equations of state", EoS),
    "mixing": ("Mixing rules (with none ticked, the usual ones)", MixingRule),
    "solid": ("Models of the solid (with none ticked, the usual ones)", SolidModel),
}
_NAMELESS = " An equation of state needs the solute's name or SMILES, in step 2."


class Preview:
    """As far as the data could be read. `question` is what stands in the way, with its answers.

    `notes` are those of the reading, and `plan` those of the models, by their severity.
    `models` has a heading for each key of [compare], and the title of each model by name.
    """

    def __init__(self, upload: uploads.Upload, form: Form) -> None:
        self.upload, self.form, self.given = upload, form, upload.given_study().unwrap()
        self.study, self.plot = b"", ""
        self.summary: dict[str, Any] | None = None
        self.sheets: Sequence[Any] = ()
        self.notes: list[tuple[str, str]] = []
        self.plan: list[tuple[str, str]] = []
        self.names: list[str] = []
        self.card: solutes.Card | None = None
        self.question: tuple[str, str, tuple[str, ...]] | None = None
        self.models = {
            key: (heading, {each.name: each.title or each.name for each in available_models(kind)})
            for key, (heading, kind) in _MODEL_KINDS.items()
        }
        if isinstance(typed := self.given.get("equations"), dict):
            self.models["correlations"][1].update({name: name for name in typed})
        if not upload.data:
            wanted = PureWindowsPath(str(self.given.get("data", {}).get("file", ""))).name
            remedy = f"Add {wanted or 'its data file'} here."
            form.refuse("data", f"A study holds no measurements itself. {remedy}")
        elif (study := self._load()) and self._read(study) and not form.errors:
            self._plan(study)

    def _load(self) -> Study | None:
        document, file = self.upload.given_study(), self.upload.folder / STUDY
        uploads.set_keys(document, "data", _data_options(self.form))
        if self.form["models"] == "ticked":
            self._tick(document)
        try:
            self.study = self.upload.confined(document)
            file.write_bytes(self.study)
            return load_study(file)
        except ScfframeError as error:
            # Whoever brings a study file needs its keys named.
            message = str(error) if self.upload.has_study else error.plain
            self.form.refuse("data", sentence(self._local(message)))
            return None

    def _tick(self, document: Any) -> None:
        ticked = {
            key: [name for name in titles if self.form[f"{key}.{name}"]]
            for key, (_, titles) in self.models.items()
        }
        if not ticked["eos"] and not ticked["correlations"]:
            self.form.refuse("models", "Tick at least one correlation or equation of state.")
        for key in ("mixing", "solid"):
            if not ticked[key]:
                del ticked[key]
                document.get("compare", {}).pop(key, None)
        uploads.set_keys(document, "compare", ticked)

    def _read(self, study: Study) -> bool:
        try:
            reading, image = study.reading(), io.BytesIO()
            self.summary, self.sheets = reading.summary(), reading.sheets
            self.notes = self._notes(reading.warnings)
            if flask.request.method == "GET":
                reading.plot().savefig(image, format="png", dpi=FIGURE_DPI)
                self.plot = solutes.data_address("image/png", image.getvalue())
            # Bubble points have no solute.
            found = [] if "x" in reading.to_columns() else study.solutes()
            self.names = list(dict.fromkeys(solute.name for solute in found))
            if len(self.names) == 1:
                self.card = solutes.card(found[0], is_corrected=bool(self.form.temperature("Tm")))
        except ScfframeError as error:
            self._blame(error, study)
            return False
        return True

    def _plan(self, study: Study) -> None:
        try:
            planned = self._notes(study.check_comparison())
        except ScfframeError as error:
            is_nameless = self.card and not self.card.drawing and self.form["models"]
            self.form.refuse("models", self._worded(error) + _NAMELESS * bool(is_nameless))
        else:
            self.notes += [n for n in planned if n[0] == "routine" and n not in self.notes]
            self.plan = [note for note in planned if note not in self.notes]

    def _blame(self, error: ScfframeError, study: Study) -> None:
        """On the field that the library asks for, or else on an answer that spoils the reading."""
        form, message = self.form, self._worded(error)
        self.sheets = self.sheets or getattr(error, "sheets", ())
        if isinstance(error, AmbiguousDataError) and (field := error.field) in _ASKED:
            is_on_sheet = field.endswith("_column") and self.sheets and not form[field]
            if error.choices or is_on_sheet or field == corrections.FIELD:
                self.question, self.summary = (field, message, error.choices), None
                return
            form.refuse(field, message)
            if field == "smiles" and not form["solute"]:
                form.refuse("solute", "Name the solute here, or give its SMILES below.")
            return
        for name in () if self.summary else (*READING_FIELDS, corrections.FIELD):
            if form[name] and (sheets := _sheets_without(name, study)) is not None:
                self.sheets = self.sheets or sheets
                form.refuse(name, message)
                return
        form.refuse("data", message)

    def _local(self, text: str) -> str:
        """With the data file called by its name, and not by its path."""
        return text.replace(f"{self.upload.folder}{os.sep}", "")

    def _notes(self, notes: Iterable[Note]) -> list[tuple[str, str]]:
        return [(note.severity, self._local(note.plain)) for note in notes]

    def _worded(self, error: ScfframeError) -> str:
        """With the sheet or row, if it has one. The page is about no other file."""
        file, _, within = self._local(error.place).partition(", ")
        place = f"{within}: " if within and file == self.upload.data else ""
        return sentence(place + self._local(error.plain))


def _data_options(form: Form) -> dict[str, Any]:
    options: dict[str, Any] = {name: form[name] for name in _TEXT_FIELDS}
    options["Tm"] = form.temperature("Tm")
    options["cosolvent_fraction"] = form.number("cosolvent_fraction")
    options["liquid"] = bool(form["liquid"]) or None
    options[corrections.FIELD] = corrections.entries(form) or None
    corrections.check(form)
    if form["smiles"]:
        with form.blaming("smiles"):
            molecule(form["smiles"])
    for name, allowed in {"decimal": ("point", "comma"), "kind": ("solubility", "vle")}.items():
        options[name] = form[name].casefold()
        if options[name] not in ("", *allowed):
            form.refuse(name, f"Write {' or '.join(allowed)}, or leave it empty.")
    usable = {name: value for name, value in options.items() if name not in form.errors}
    return {name: value for name, value in usable.items() if value not in (None, "")}


def _sheets_without(field: str, study: Study) -> Sequence[Any] | None:
    """None if the data cannot be read without that answer either."""
    cleared: dict[str, Any] = {field: getattr(DataOptions(), field)}
    options = attrs.evolve(study.data_options, **cleared)
    try:
        return attrs.evolve(study, data_options=options).reading().sheets
    except AmbiguousDataError as question:
        return question.sheets
    except ScfframeError:
        return None
