"""Reads [components] and [[binary]]: the numbers that a study gives."""

import math
from collections.abc import Iterable
from typing import Any, get_args

import attrs

from scfframe import interfaces, registry
from scfframe.base import units
from scfframe.base.toml_table import TomlTable, as_list, numbered
from scfframe.errors import InputError, did_you_mean
from scfframe.interfaces import Binary, Component, Property, TemperatureFunction, name_key
from scfframe.models.saved_fit import read_notes
from scfframe.values.components import CURVES, DIMENSIONS, Origin, given_property
from scfframe.values.pressure_curves import ClapeyronCurve, TabulatedCurve

_COMPONENT_KEYS = ("smiles", "cas", "state", "groups", *DIMENSIONS, *CURVES)
_BINARY_KEYS = ("pair", "k", "l")
_FLUID_MODELS = (interfaces.EoS, interfaces.MixingRule, interfaces.ActivityModel)
_OTHER_MODELS = (interfaces.SolidModel, interfaces.Correlation, interfaces.PropertyEstimator)


def read_components(tables: TomlTable) -> list[Component]:
    components: dict[str, Component] = {}
    for name, content in tables.content.items():
        table = TomlTable(content, f"{tables.place.removesuffix(']')}.{name}]")
        if not set(_COMPONENT_KEYS).issuperset(table.content):
            table.allow([*_COMPONENT_KEYS, *_plugin_properties()])
        if name_key(name) in components:
            raise InputError(f"{table.place} describes '{components[name_key(name)].name}' again.")
        keys = [key for key in table.content if key not in ("smiles", "cas")]
        properties = {key: _property(table, key) for key in keys}
        with table.blamed():
            smiles, cas = table.get("smiles", str), table.get("cas", str)
            components[name_key(name)] = Component(name, smiles, cas, **properties)
    return list(components.values())


def read_binaries(content: object, place: str) -> list[Binary]:
    binaries: list[Binary] = []
    for table in numbered(content, place):
        if not set(_BINARY_KEYS).issuperset(table.content):
            table.allow([*_BINARY_KEYS, *(p.name for p in installed_binary_parameters())])
        table.require("pair")
        names = table.strings("pair")
        if len(set(map(name_key, names))) != 2 or len(names) != 2:
            raise InputError(f"{table.where('pair')}: name two different components.")
        if len(table.content) == 1:
            raise InputError(f"{table.place} gives no parameter. Add one, such as k = 0.1.")
        for name in (key for key in table.content if key != "pair"):
            holder, key, provenance = _unwrap(table, name)
            function = read_function(holder, key)
            binaries.append(Binary((names[0], names[1]), name, function, **provenance))
    return binaries


def _unwrap(table: TomlTable, key: str) -> tuple[TomlTable, str, dict[str, Any]]:
    """A value may be wrapped as { value = ..., origin = ..., method = ..., notes = [...] }."""
    content = table.content[key]
    if not isinstance(content, dict) or "value" not in content:
        return table, key, {}
    wrapper = table.table(key, ("value", "origin", "method", "notes"))
    origin = wrapper.get("origin", str) or "given"
    if origin not in get_args(Origin):
        hint = did_you_mean(origin, get_args(Origin))
        raise InputError(f"{wrapper.where('origin')}: '{origin}' is not an origin. {hint}")
    method, notes = wrapper.get("method", str) or origin, tuple(read_notes(wrapper))
    return wrapper, "value", {"origin": origin, "method": method, "notes": notes}


def _property(table: TomlTable, name: str) -> Property:
    holder, key, provenance = _unwrap(table, name)
    if name in CURVES:
        return Property(_curve(holder.table(key)), **provenance)
    if name.endswith("groups"):
        return Property(holder.get(key, dict), **provenance)
    return attrs.evolve(given_property(name, holder.content[key], holder.where(key)), **provenance)


def _curve(table: TomlTable) -> ClapeyronCurve | TabulatedCurve:
    is_tabulated = "T" in table or "P" in table
    table.allow(("T", "P", "unit") if is_tabulated else ("A", "B", "unit"))
    factor = _pressure_factor(table.get("unit", str) or "Pa", table.where("unit"))
    with table.blamed():
        if is_tabulated:
            P = [_pressure(item, factor, table.where("P")) for item in as_list(table.require("P"))]
            return TabulatedCurve(table.quantities("T", units.TEMPERATURE), P)
        if table.quantity("B") <= 0:
            raise InputError("B must be positive: the form is log10 P = A - B / T.")
        return ClapeyronCurve(table.quantity("A") + math.log10(factor), table.quantity("B"))


def _pressure(item: object, factor: float, where: str) -> float:
    if isinstance(item, str) and len(parts := item.split(maxsplit=1)) == 2:
        item, factor = parts[0], _pressure_factor(parts[1], where)
    return units.to_si(item, units.NUMBER, where) * factor


def _pressure_factor(unit: str, where: str) -> float:
    """Here both mPa and MPa are in use, so their case decides."""
    return {"mPa": 1e-3, "MPa": 1e6}.get(unit) or units.VAPOUR_PRESSURE.scale(unit, where)[0]


def read_function(holder: TomlTable, key: str) -> TemperatureFunction:
    if not isinstance(holder.content[key], dict):
        return TemperatureFunction((holder.quantity(key),))
    table = holder.table(key)
    with table.blamed():
        if "T" in table or "values" in table:
            table.allow(("T", "values"))
            T = table.quantities("T", units.TEMPERATURE)
            return TemperatureFunction(table.quantities("values"), "table", T)
        table.allow(("form", "a", "b"))
        form = table.get("form", str)
        if form not in ("linear", "inverse"):
            raise InputError('say form = "linear" for a + b T, or form = "inverse" for a + b / T.')
        line = TemperatureFunction((table.quantity("a"), table.quantity("b")), "linear")
        return line if form == "linear" else attrs.evolve(line, form="inverse")


def _plugin_properties() -> Iterable[str]:
    for kind in (*_FLUID_MODELS, *_OTHER_MODELS):
        for model in registry.available_models(kind):
            yield from (*model.requires, *model.defaults, *getattr(model, "provides", ()))


def installed_binary_parameters() -> Iterable[interfaces.BinaryParameter]:
    for kind in _FLUID_MODELS:
        models: list[Any] = registry.available_models(kind)
        yield from (parameter for model in models for parameter in model.binary_parameters)
