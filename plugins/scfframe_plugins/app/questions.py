"""The pages that turn a form into a study: predict, antisolvent, melting and design."""

import contextlib
import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

import flask
import tomlkit
from flask.typing import ResponseReturnValue

from scfframe import Component, estimate, load_study
from scfframe import predict as predicted
from scfframe.errors import ScfframeError
from scfframe.interfaces import convert
from scfframe_plugins.app import solutes, uploads
from scfframe_plugins.app.forms import Form
from scfframe_plugins.app.records import STUDY, Files
from scfframe_plugins.app.results import find_run, started
from scfframe_plugins.app.runs import LIBRARY, current_runs

pages = flask.Blueprint("ask", __name__)

_GAS = "CO2"
_PRESSURES = 21
_MOST_SOLVENTS = 20
# The commas of 1,4-dioxane and N,N-dimethylformamide separate nothing.
_BETWEEN_NAMES = re.compile(r";|(?<=[A-Za-z]{2}),|(?<!\d),\s|,(?=\s*[A-Za-z]{2})")


def _study(
    system: Mapping[str, Any], solute: Component, form: Form, heat: str = "", **tables: Any
) -> bytes:
    """The solute is described only by what was typed. Empty tables are left out."""
    own: dict[str, str | None] = {"fusion_enthalpy": heat}
    if Tm := form.temperature("Tm"):
        own = {"smiles": solute.smiles, "cas": solute.cas, "Tm": Tm, **own}
    components = _filled({solute.name: _filled(own)})
    study = {"format": 1, "system": {**system, "solute": solute.name}, "components": components}
    return tomlkit.dumps(_filled(study | tables)).encode()


def _filled(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if value}


def _data(name: str, headings: Sequence[str], points: Sequence[Sequence[object]]) -> Files:
    """Any typed points, as a file that the library reads. They are cut to the headings."""
    text = io.StringIO()
    csv.writer(text).writerows(line[: len(headings)] for line in (headings, *points))
    return {name: text.getvalue().encode()} if points else {}


@pages.route("/predict", methods=["GET", "POST"])
def predict() -> ResponseReturnValue:
    form = Form.of_request(T="35 45 55", P_from="10", P_to="30")
    rows = form.growing_rows("at", "under", "amount")
    with LIBRARY:
        solute, card = solutes.named_solute(form)
        mixture = solutes.named_cosolvent(form)
        form.need("T", "Give at least one temperature.")
        form.need("P_from", "Give a pressure.")
        T, P = form.temperatures("T"), form.span("P", "pressure")
        data, unit = _solubilities(form, rows)
        if solute and form.is_final and not form.errors:
            _try_out(solute, T, P, form)
    if not (solute and form.can_run):
        return form.page("predict.html", card=card, rows=rows)
    pressures = {"from": P[0], "to": P[1], "points": _PRESSURES}
    conditions = _filled({"T": T, "P": pressures, "cosolvent_fraction": mixture})
    table = {"file": next(iter(data)), "solubility_unit": unit} if data else {}
    study = _study({"solvent": _GAS}, solute, form, conditions=conditions, data=table)
    return started("predict", solute.name, form, study, data)


def _solubilities(form: Form, rows: Sequence[int]) -> tuple[Files, str]:
    """The points as a data file, and the unit of their solubilities."""
    points: list[list[Any]] = []
    unit = ""
    for row in rows:
        amount, fraction = f"amount{row}", form.fraction(f"added{row}")
        if (state := form.point(row, amount="solubility")) and form.amount(amount):
            if (unit := unit or form.unit(amount, "amount")) != form.unit(amount, "amount"):
                form.refuse(amount, f"Give every solubility in one unit, here {unit}.")
            if fraction:
                form.need("cosolvent", "Name the cosolvent of your measurements.")
            cosolvent = form["cosolvent"] if fraction else ""
            points.append([*state, form.number(amount), cosolvent, fraction])
    headings = ["T (K)", "P (MPa)", "solubility"]
    if any(point[-1] for point in points):
        headings += ["cosolvent", "cosolvent mole fraction"]
    return _data("measured.csv", headings, points), unit


def _try_out(solute: Component, T: Sequence[str], P: Sequence[str], form: Form) -> None:
    """One field is added at a time, so that a refusal appears beside its cause."""
    kelvin = [[convert(each, "K", "T")] for each in T]
    low, high = (convert(each, "Pa", "P") for each in P)
    trials = {"solute": (None, None), "T": (kelvin, None)}
    for name, states in {**trials, "P_from": (kelvin, low), "P_to": (kelvin, high)}.items():
        if not form.errors:
            with form.blaming(name):
                predicted(solute, *states, published=False)


@pages.route("/antisolvent", methods=["GET", "POST"])
def antisolvent() -> ResponseReturnValue:
    form = Form.of_request(T="35")
    with LIBRARY:
        solute, card = solutes.named_solute(form, may_estimate=True)
        solvents = _solvents(form, solute)
        rows = _rows(form, solvents)
        measured = [point for row in rows if (point := _in_liquid(form, row, solvents))]
        if solute and form.is_final:
            _check_solid(solute, rows, form)
    in_gas = {"gas_T": "temperature", "gas_P": "pressure", "gas_amount": "solubility"}
    if form.all_or_none({name: f"Give the {words}." for name, words in in_gas.items()}):
        state = {"T": form.temperature("gas_T"), "P": form.pressure("gas_P")}
        measured.append({"solvent": _GAS, **state, "solubility": form.amount("gas_amount")})
    form.need("T", "Give at least one temperature.")
    conditions = {"T": form.temperatures("T"), "initial_concentration": form.amount("start")}
    if not (solute and form.can_run):
        return form.page("antisolvent.html", card=card, solvents=solvents.values(), rows=rows)
    system = {"antisolvent": _GAS, "solvent": [*solvents.values()]}
    study = _study(system, solute, form, conditions=_filled(conditions), measured=measured)
    return started("antisolvent", solute.name, form, study, {})


def _identity(name: str) -> str:
    substance = estimate(name, [])
    return substance.cas or substance.smiles or name


def _check_solid(solute: Component, rows: list[int], form: Form) -> None:
    with form.blaming("solute"):
        melts = estimate(solute, ["Tc", "Tm"]).properties["Tm"]
        for name in (*(f"at{row}" for row in rows), "gas_T"):
            T = form.temperature(name)
            if T and melts.origin != "estimated" and convert(T, "K", name) >= melts.value:
                form.refuse(name, f"{T} is above the solid's melting point. Check the unit.")


def _solvents(form: Form, solute: Component | None) -> dict[str, str]:
    """Each as it was typed, by its identity."""
    form.need("solvents", "Name at least one liquid.")
    names = [name for line in form["solvents"].splitlines() for name in _names(line.strip())]
    if len(names) > _MOST_SOLVENTS:
        form.refuse("solvents", f"Give at most {_MOST_SOLVENTS} solvents.")
    taken = {_identity(_GAS): "the antisolvent"}
    if solute:
        taken[_identity(solute.name)] = "the solid"
    found: dict[str, str] = {}
    for name in names[:_MOST_SOLVENTS]:
        with form.blaming("solvents"):
            if (identity := _identity(name)) in found:
                form.refuse("solvents", f"“{found[identity]}” and “{name}” are one substance.")
            elif identity in taken:
                form.refuse("solvents", f"“{name}” is {taken[identity]}, so it is no solvent here.")
            found.setdefault(identity, name)
    return found


def _names(line: str) -> list[str]:
    with contextlib.suppress(ScfframeError):  # Such as "ether, diethyl".
        if "," in line.strip(",") and _identity(line):
            return [line]
    return [name for part in _BETWEEN_NAMES.split(line) if (name := part.strip())]


def _rows(form: Form, solvents: dict[str, str]) -> list[int]:
    """At least one for each solvent. An untouched one goes with its solvent."""
    rows, had = form.rows("liquid", "at", "amount"), set()
    unused = [
        row
        for row in rows
        if form[f"liquid{row}"] == form[f"for{row}"] not in ("", *solvents.values())
        and not (form[f"at{row}"] or form[f"amount{row}"])
    ]
    for row in set(rows) - set(unused):
        with contextlib.suppress(ScfframeError):
            had.add(_identity(form[f"liquid{row}"]))
    for identity, name in solvents.items():
        if identity not in had:
            row = form.add_row(rows, "at", "amount")
            form.values[f"liquid{row}"] = form.values[f"for{row}"] = name
    if form.values.pop("more", None):
        form.add_row(rows, "at", "amount")
    return [row for row in rows if row not in unused]


def _in_liquid(form: Form, row: int, solvents: dict[str, str]) -> dict[str, str | None] | None:
    liquid, T, amount = (f"{name}{row}" for name in ("liquid", "at", "amount"))
    if not form.all_or_none({T: "Give the temperature.", amount: "Give the solubility."}):
        return None
    form.need(liquid, "Name the solvent.")
    solvent = None
    if form[liquid]:
        with form.blaming(liquid):
            if (solvent := solvents.get(_identity(form[liquid]))) is None:
                form.refuse(liquid, "It is not among the solvents above.")
    return {"solvent": solvent, "T": form.temperature(T), "solubility": form.amount(amount)}


@pages.route("/melting", methods=["GET", "POST"])
def melting() -> ResponseReturnValue:
    form = Form.of_request()
    rows = form.growing_rows("at", "under")
    points = [point for row in rows if (point := form.point(row))]
    with LIBRARY:
        solute, card = solutes.named_solute(form)
    if card and not card.melting_point:
        form.need("Tm", "Give its melting point at ambient pressure: none is known.")
    T, enthalpy = form.temperature("T"), form.number("enthalpy")
    if enthalpy is not None and not 0.4 <= enthalpy <= 1000:
        form.refuse("enthalpy", "That is not plausible. Give it in kJ/mol.")
    if not (solute and form.can_run):
        return form.page("melting.html", card=card, rows=rows)
    data = _data("melting-points.csv", ["melting point (K)", "P (MPa)"], points)
    heat = f"{enthalpy:g} kJ/mol" if enthalpy else ""
    tables = {"conditions": _filled({"T": T}), "melting": _filled({"data": [*data]})}
    study = _study({"solvent": _GAS}, solute, form, heat, **tables)
    return started("melting", solute.name, form, study, data)


@pages.post("/runs/<name>/melting")
def melting_of_a_fit(name: str) -> ResponseReturnValue:
    """The line of a compared solid, with its measured points drawn on it."""
    run, solute = find_run(name), flask.request.form["solute"]
    form = Form({key: run.form.get(key, "") for key in ("Tm", "Tm_unit")} | {"solute": solute})
    for model in current_runs().outcome(run).get("models", ()):
        if model["solute"] == solute:
            return started("melting", solute, form, run.folder / model["file"], {})
    return flask.abort(404)


@pages.route("/runs/<name>/design", methods=["GET", "POST"])
def design(name: str) -> ResponseReturnValue:
    """An extraction, a cosolvent and the next experiments, from the data of an earlier run."""
    source, form = find_run(name), Form.of_request()
    if source.job not in ("compare", "design"):
        flask.abort(404)
    names: list[str] = []
    with LIBRARY, form.blaming("solute"):
        names = [each.name for each in load_study(source.folder / STUDY).solutes()]
    with LIBRARY:
        mixture = solutes.named_cosolvent(form)
    asked, target = _vessels(form), form.amount("target")
    rig = _filled({"T": form.span("rig_T", "temperature"), "P": form.span("rig_P", "pressure")})
    asked |= {"rig": rig, "rank_cosolvents": bool(form["rank"]), "cosolvent_fraction": mixture}
    if not form.can_run:
        return form.page("design.html", source=source, names=names)
    study = tomlkit.parse((source.folder / STUDY).read_bytes())
    study["design"] = _filled(asked)
    study.get("conditions", {}).pop("target_solubility", None)
    uploads.set_keys(study, "conditions", _filled({"target_solubility": target}))
    title = source.title
    if len(names) > 1:
        title = form["solute"] if form["solute"] in names else names[0]
        uploads.set_keys(study, "data", {"solute": title})
    data = {source.data: source.folder / source.data}
    return started("design", title, form, tomlkit.dumps(study).encode(), data)


def _vessels(form: Form) -> dict[str, Any]:
    vessels = ("extractor", "separator")
    needed = "A recovery needs the temperature and pressure of both vessels."
    if not form.all_or_none({f"{vessel}_{axis}": needed for vessel in vessels for axis in "TP"}):
        return {}
    return {v: {"T": form.temperature(f"{v}_T"), "P": form.pressure(f"{v}_P")} for v in vessels}
