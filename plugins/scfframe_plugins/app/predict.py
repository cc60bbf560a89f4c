"""Predict: curves with bands from a name or a SMILES."""

from collections.abc import Sequence

import flask
import tomlkit
from flask.typing import ResponseReturnValue

from scfframe import Component, predict
from scfframe.interfaces import convert
from scfframe_plugins.app import solutes
from scfframe_plugins.app.forms import Form
from scfframe_plugins.app.records import STUDY
from scfframe_plugins.app.results import started
from scfframe_plugins.app.runs import LIBRARY

pages = flask.Blueprint("predict", __name__)

_AT_FIRST = {"T": "35 45 55", "P_from": "10", "P_to": "30"}
_PRESSURES = 21


@pages.route("/predict", methods=["GET", "POST"])
def start() -> ResponseReturnValue:
    form = Form.of_request() if flask.request.values else Form(_AT_FIRST)
    with LIBRARY:
        solute, components = solutes.named_solute(form)
        form.need("T", "Give at least one temperature.")
        T, P = form.temperatures("T"), _pressures(form)
        if solute and form.is_final and not form.errors:
            _try_out(solute, T, P, form)
        card = solute and solutes.card(solute, is_corrected=bool(components))
    if form.can_run:
        study = {
            "format": 1,
            "system": {"solvent": "CO2", "solute": form["solute"]},
            **components,
            "conditions": {"T": T, "P": {"from": P[0], "to": P[1], "points": _PRESSURES}},
        }
        return started("predict", form["solute"], form, {STUDY: tomlkit.dumps(study).encode()})
    if flask.request.method == "POST":
        return form.shown_again()
    return flask.render_template("predict.html", form=form, card=card)


def _pressures(form: Form) -> list[str]:
    ends = []
    for name in ("P_from", "P_to"):
        form.need(name, "Give a pressure.")
        if end := form.pressure(name):
            ends.append(end)
    if len(ends) == 2 and convert(ends[0], "Pa", "P") >= convert(ends[1], "Pa", "P"):
        form.refuse("P_to", f"It must be above the lowest pressure, {ends[0]}.")
    return ends


def _try_out(solute: Component, T: Sequence[str], P: Sequence[str], form: Form) -> None:
    """One field is added at a time, so that a refusal appears beside its cause."""
    kelvin = [[convert(each, "K", "T")] for each in T]
    low, high = (convert(each, "Pa", "P") for each in P)
    trials = {"solute": (None, None), "T": (kelvin, None)}
    for name, states in {**trials, "P_from": (kelvin, low), "P_to": (kelvin, high)}.items():
        if not form.errors:
            with form.blaming(name):
                predict(solute, *states, published=False)
