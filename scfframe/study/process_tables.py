"""The tables [design] and [[measured]] of a study file, or the same keys given from Python."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import attrs
import numpy as np

from scfframe.base import limits, units
from scfframe.base.toml_table import TomlTable, numbered
from scfframe.errors import InputError
from scfframe.values.concentration import Concentration

Pair = tuple[float, float]
_AXES = {"T": units.TEMPERATURE, "P": units.PRESSURE}
_VESSELS = ("extractor", "separator")
_QUESTIONS = ("cosolvent_fraction", "against", "rig", "experiments", "rank_cosolvents")
_MOST_EXPERIMENTS = 30


@attrs.frozen
class TypedUnits:
    """The units in which a question was asked, so that its answer can be worded in them."""

    temperature: str = "K"
    pressure: str = "MPa"

    @classmethod
    def of(cls, content: object) -> "TypedUnits":
        """Those of the first `T` and `P` with a unit, at any depth of some tables."""
        found = dict(reversed(list(_typed(_as_in_a_file(content)))))
        return cls(found.get("T", "K"), found.get("P", "MPa"))

    def in_T(self, T: Any) -> Any:
        factor, offset = units.TEMPERATURE.scale(self.temperature, "T")
        return (T - offset) / factor

    def in_P(self, P: Any) -> Any:
        factor, offset = units.PRESSURE.scale(self.pressure, "P")
        return (P - offset) / factor

    def T(self, *values: float) -> str:
        """One temperature in words, or the range of several."""
        return _range_text([round(self.in_T(T), 2) for T in values], 5, self.temperature)

    def P(self, *values: float) -> str:
        return _range_text([self.in_P(P) for P in values], 3, self.pressure)


def _range_text(values: Sequence[float], digits: int, unit: str) -> str:
    ends = (float(f"{value:.{digits}g}") for value in (min(values), max(values)))
    return " to ".join(dict.fromkeys(f"{end:.10g}" for end in ends)) + f" {unit}"


def _typed(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict | list):
        for name, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _typed(item, key if key in _AXES else str(name))
    elif isinstance(value, str) and key in _AXES:
        with suppress(InputError):  # Whatever reads the value refuses it in its own words.
            unit = _AXES[key].find(units.split(value, _AXES[key], key)[1])
            yield from [(key, unit)] if unit and unit != "Pa" else []


@attrs.frozen(kw_only=True)
class DesignOptions:
    """`T` and `P` are the range of interest. A state is (T, P), and a range is (low, high)."""

    T: Pair | None = None
    P: Pair | None = None
    fractions: Mapping[str, float] | None = None
    extractor: Pair | None = None
    separator: Pair | None = None
    against: str | None = None
    rig_T: Pair | None = None
    rig_P: Pair | None = None
    experiments: int | None = None
    rank_cosolvents: bool = False
    units: TypedUnits = attrs.field(factory=TypedUnits, eq=False)


@attrs.frozen
class TypedSolubility:
    """One measured value. `solvent` is None if the study has only one liquid."""

    place: str
    solvent: str | None
    T: float
    P: float | None
    solubility: Concentration


def read_design(content: object, place: str) -> DesignOptions:
    table = TomlTable(_as_in_a_file(content), place, (*_AXES, *_VESSELS, *_QUESTIONS))
    rig, named = table.table("rig", _AXES), table.table("cosolvent_fraction")
    extractor, separator = (_state(table.table(v, _AXES)) if v in table else None for v in _VESSELS)
    if (extractor is None) != (separator is None):
        raise InputError("A recovery needs both an extractor and a separator.", place=place)
    count = table.get("experiments", int)
    if count and count < 0:
        raise InputError(f"{table.where('experiments')} cannot be negative.")
    limits.enforce(table.where("experiments"), count or 0, _MOST_EXPERIMENTS, "Ask for fewer.")
    fractions = {name: x for name in named.content if (x := named.one(name, units.FRACTION)) > 0}
    return DesignOptions(
        T=_range(table, "T"),
        P=_range(table, "P"),
        fractions=fractions if "cosolvent_fraction" in table else None,
        extractor=extractor,
        separator=separator,
        against=table.get("against", str),
        rig_T=_range(rig, "T"),
        rig_P=_range(rig, "P"),
        experiments=count,
        rank_cosolvents=bool(table.get("rank_cosolvents", bool)),
        units=TypedUnits.of(content),
    )


def read_measured(content: object, place: str) -> list[TypedSolubility]:
    return [
        TypedSolubility(
            table.place,
            table.get("solvent", str),
            table.one("T", units.TEMPERATURE),
            table.one("P", units.PRESSURE) if "P" in table else None,
            Concentration.parse(table.require("solubility"), table.where("solubility")),
        )
        for table in numbered(_as_in_a_file(content), place, ("solvent", "T", "P", "solubility"))
    ]


def _as_in_a_file(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _as_in_a_file(item) for key, item in value.items() if item is not None}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [_as_in_a_file(item) for item in value] if isinstance(value, list | tuple) else value


def _state(table: TomlTable) -> Pair:
    return table.one("T", units.TEMPERATURE), table.one("P", units.PRESSURE)


def _range(table: TomlTable, key: str) -> Pair | None:
    if key not in table:
        return None
    values = table.quantities(key, _AXES[key])
    if key == "P" and not np.ptp(values):
        raise InputError("Give the lowest and the highest pressure.", place=table.where(key))
    return float(values.min()), float(values.max())
