"""Reads a study file."""

import math
import os
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

import attrs

from scfframe import interfaces, registry
from scfframe.base import limits, units
from scfframe.base.text_files import read_text
from scfframe.base.toml_table import TomlTable, strings
from scfframe.errors import InputError, PluginError
from scfframe.fitting.options import FitOptions
from scfframe.interfaces.fluids import OwnMixing
from scfframe.models.saved_fit import FORMAT, damage, read_fitted
from scfframe.readers import DataOptions
from scfframe.study.equations import read_equations
from scfframe.study.process_tables import TypedUnits, read_design, read_measured
from scfframe.study.spec import CompareOptions, Conditions, StudySpec
from scfframe.study.values import read_binaries, read_components, read_function
from scfframe.thermo.system import Combination, listed
from scfframe.values.components import DIMENSIONS
from scfframe.values.concentration import checked_target

_KINDS: dict[str, type[interfaces.Model]] = {
    "eos": interfaces.EoS,
    "mixing": interfaces.MixingRule,
    "solid": interfaces.SolidModel,
    "predictor": interfaces.Predictor,
    "estimator": interfaces.PropertyEstimator,
    "solver": interfaces.EquilibriumSolver,
}
_KEYS = {
    "system": ("solvent", "solute", "cosolvent", "antisolvent"),
    "model": (*_KINDS, "activity", "correlation", "parameters"),
    "conditions": attrs.fields_dict(Conditions),
    "data": ("file", *attrs.fields_dict(DataOptions)),
    "fit": attrs.fields_dict(FitOptions),
    "compare": attrs.fields_dict(CompareOptions),
    "melting": ("data",),
}
_TABLES = (*_KEYS, "components", "binary", "equations", "fitted", "measured", "design")
# TOML refuses these between its tokens, and text that is pasted from a page is full of them.
_PASTED_SPACES = dict.fromkeys([0xA0, *range(0x2000, 0x200B), 0x202F, 0x3000], " ") | dict.fromkeys(
    [0x200B, 0x2060, 0xFEFF]
)
_AXES = {"T": units.TEMPERATURE, "P": units.PRESSURE, "x": units.FRACTION}
_AXES |= {"cosolvent_fraction": units.FRACTION}


def read_study(file: Path) -> dict[str, Any]:
    """The fields of the `StudySpec` that a file describes."""
    text = read_text(file, limits.STUDY_FILE_BYTES)
    try:
        try:
            content = tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            content = tomllib.loads(text.translate(_PASTED_SPACES))
    except (ValueError, RecursionError) as error:
        hint = "Put text, and quantities with a unit, in straight quotes."
        if "\\" in text:
            hint = "Write a Windows path or a SMILES with a backslash in single quotes."
        elif "statement" in str(error) and not text.isascii():
            hint += ' A table name with other than plain letters needs them too: [components."β"].'
        raise InputError(f"{file} is not a valid TOML study file: {error}. {hint}") from error
    version = content.get("format", FORMAT)
    if type(version) is not int:
        raise InputError(f"{file}: write format = {FORMAT}, as a whole number with no quotes.")
    if version != FORMAT:
        raise InputError(
            f"{file}: format = {version!r:.20}, but this scfframe reads format = {FORMAT}. "
            "If the file is from a later release, upgrade scfframe."
        )
    return study_fields(TomlTable(content, str(file), ("format", "checksum", *_TABLES)), file)


def study_fields(document: TomlTable, path: Path | None) -> dict[str, Any]:
    """The same for a table that is laid out like a study file."""
    file, content = document.place, document.content

    def table(name: str) -> TomlTable:
        return TomlTable(content.get(name, {}), f"{file}, [{name}]", _KEYS.get(name))

    system = table("system")
    names = {key: system.strings(key) for key in _KEYS["system"]}
    equations = read_equations(content.get("equations", {}), f"{file}, [equations")
    own = StudySpec(equations=equations)
    fields = {
        "path": path,
        **names,
        **{key: system.get(key, str) for key in ("solute", "antisolvent")},
        "components": read_components(table("components")),
        "binaries": read_binaries(content.get("binary", []), f"{file}, [[binary]]"),
        **_model(table("model"), own),
        "conditions": _conditions(table("conditions")),
        "typed_units": TypedUnits.of(content.get("conditions")),
        "fit_options": _fit(table("fit")),
        "compare_options": _compare(table("compare"), own),
        "equations": equations,
        "damage": damage(content),
        "measured": content.get("measured", []),
        "design_options": content.get("design", {}),
    }
    # These two are kept as they were typed, but a slip in them is refused at once.
    read_measured(fields["measured"], f"{file}, [[measured]]")
    read_design(fields["design_options"], f"{file}, [design]")
    if "fitted" in content:
        fields["fitted"] = read_fitted(content["fitted"], f"{file}, [fitted]")
    if path is not None:
        fields |= _data(table("data"), path.parent) if "data" in content else {}
        fields["melting_data"] = [_beside(path.parent, n) for n in table("melting").strings("data")]
    return fields


def _model(table: TomlTable, own: StudySpec) -> dict[str, Any]:
    """`own` has the study's typed equations."""
    chosen: dict[str, Any] = {}
    for key, spec in table.content.items():
        with table.blamed(key):
            if key in ("estimator", "solver"):
                chosen[key] = [registry.get(_KINDS[key], each) for each in listed(spec)]
            elif key in _KINDS and (key, spec) != ("mixing", OwnMixing.name):
                chosen[key] = registry.get(_KINDS[key], spec)
    estimators = chosen.pop("estimator", [])
    if "activity" in table:
        with table.blamed("activity"):
            if "mixing" not in chosen or "activity" not in registry.options(chosen["mixing"]):
                raise InputError('it needs a rule that holds one, such as mixing = "mhv1".')
            rule = table.content["mixing"]
            rule = rule if isinstance(rule, dict) else {"name": rule}
            spec = {**rule, "activity": table.content["activity"]}
            chosen["mixing"] = registry.get(interfaces.MixingRule, spec)
    if "correlation" in table:
        with table.blamed("correlation"):
            if chosen.keys() & {"eos", "mixing", "solid"}:
                raise InputError("it takes the place of eos, mixing and solid. Choose one kind.")
            chosen["correlation"] = table.content["correlation"]
            own.correlation(chosen["correlation"])
    elif "parameters" in table:
        raise InputError(
            f"{table.where('parameters')}: these are the values of a correlation, and none is "
            "named. What to fit goes under [fit]."
        )
    values = table.table("parameters")
    parameters = {name: read_function(values, name) for name in values.content}
    with table.blamed():
        model = Combination(**chosen, estimators=estimators) if chosen else None
    return {"model": model, "estimators": estimators, "correlation_parameters": parameters}


def _conditions(table: TomlTable) -> Conditions:
    fields, given = dict(table.content), table.content.get("cosolvent_fraction")
    is_by_name = isinstance(given, dict) and not {"from", "to", "points"} & given.keys()
    sizes: list[int] = []
    for key, dimension in _AXES.items():
        if key == "cosolvent_fraction" and is_by_name:
            named = table.table(key)
            fields[key] = {name: named.quantities(name, dimension) for name in named.content}
            sizes += map(len, fields[key].values())
        elif key in table:
            fields[key] = table.quantities(key, dimension)
            sizes.append(len(fields[key]))
    if not table.get("paired", bool):
        limits.enforce(f"{table.place}, points", math.prod(sizes), limits.GRID_POINTS, "Use fewer.")
    elif len(set(sizes) - {1}) > 1:
        raise InputError(f"{table.place}: paired lists must be of one length, not {sizes}.")
    if (target := fields.get("target_solubility")) is not None:
        fields["target_solubility"] = checked_target(target, table.where("target_solubility"))
    return Conditions(**fields)


def _fit(table: TomlTable) -> FitOptions:
    """A plain value must be of the type of its default."""
    usual, bounds = attrs.asdict(FitOptions()), table.table("bounds")
    fields: dict[str, Any] = {
        key: table.strings(key) if key == "parameters" else table.get(key, type(usual[key]))
        for key in table.content
    }
    fields["bounds"] = {}
    for name in bounds.content:
        dimension = DIMENSIONS.get(name.partition(":")[0].strip(), units.NUMBER)
        fields["bounds"][name] = pair = tuple(bounds.quantities(name, dimension).tolist())
        if len(pair) != 2:
            raise InputError(f"{bounds.where(name)}: expected [lower, upper].")
    with table.blamed():
        return FitOptions(**fields)


def _compare(table: TomlTable, own: StudySpec) -> CompareOptions:
    """Names are checked now. A plugin that is broken is left for the comparison to skip."""
    fields = dict(table.content)
    for key, choices in table.content.items():
        for spec in (spec for choice in listed(choices) for spec in listed(choice)):
            with table.blamed(key), suppress(PluginError):
                if key in _KINDS:
                    registry.get(_KINDS[key], spec)
                elif key == "correlations" and spec != "all":
                    own.correlation(spec)
    if "parameters" in table:
        sets = listed(fields["parameters"])
        sets = (list(sets),) if all(isinstance(item, str) for item in sets) else sets
        fields["parameters"] = [strings(names, table.where("parameters")) for names in sets]
    return CompareOptions(**fields)


def _beside(folder: Path, name: str) -> Path:
    if "\\" in name and not os.path.exists(folder / name):  # The study was written on Windows.
        name = name.replace("\\", "/")
    return folder / name


def _data(table: TomlTable, folder: Path) -> dict[str, Any]:
    table.require("file")
    options: dict[str, Any] = {}
    for key, value in table.content.items():
        if key == "cosolvent_fraction":
            options[key] = table.quantity(key)
        elif key == "read_as":
            options[key] = table.strings(key)
        elif (key, type(value)) == ("Tm", float):
            options[key] = value
        elif type(value) is int and key not in ("file", "liquid"):
            options[key] = str(value)
        else:
            options[key] = table.get(key, bool if key == "liquid" else str)
    return {"data": _beside(folder, options.pop("file")), "data_options": DataOptions(**options)}
