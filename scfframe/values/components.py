"""Substances and their properties. Every value says where it came from."""

import functools
import importlib
import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, Literal

import attrs

from scfframe.base import limits, units
from scfframe.base.arrays import Floats
from scfframe.base.notes import Note, as_note
from scfframe.errors import InputError, MissingPropertyError, did_you_mean
from scfframe.values.declared import DeclaredProperty

Origin = Literal["given", "databank", "estimated", "fitted", "assumed"]

DIMENSIONS: Mapping[str, units.Dimension] = {
    "Tc": units.TEMPERATURE,
    "Pc": units.PRESSURE,
    "Vc": units.MOLAR_VOLUME,
    "omega": units.NUMBER,
    "Tb": units.TEMPERATURE,
    "Tm": units.TEMPERATURE,
    "molar_mass": units.MOLAR_MASS,
    "solid_volume": units.MOLAR_VOLUME,
    "fusion_enthalpy": units.MOLAR_ENERGY,
    "fusion_heat_capacity": units.HEAT_CAPACITY,
    "fusion_volume": units.VOLUME_CHANGE,
}
"""Properties with a unit. A model declares the unit of any other."""

_POSSIBLE = {
    **dict.fromkeys(("Tc", "Tb", "Tm"), (1.0, 5000.0)),
    "Pc": (5e4, 3e8),
    "omega": (-1.0, 5.0),
}

CURVES = ("sublimation_pressure", "vapour_pressure")
"""Properties whose value is a `PressureCurve`."""

STATES = ("solid", "liquid", "solid-or-liquid")
"""What a solute is. The last is a solid that is followed as a liquid where it has melted."""


class PressureCurve(ABC):
    """A sublimation or vapour pressure as a function of temperature."""

    @abstractmethod
    def ln_pressure(self, T: Floats) -> Floats:
        """ln(P / Pa)."""

    def warnings(self, T: Floats) -> tuple[str, ...]:
        """What a user should know before trusting the curve at these temperatures."""
        return ()


@attrs.frozen
class Property:
    """A value, with its origin.

    `method` names the estimator or source, and `inputs` the properties that it used. `notes` are
    caveats that results must show. `details` are working, such as the groups that were found.
    """

    value: Any
    origin: Origin = "given"
    method: str = "given"
    inputs: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    details: Mapping[str, Any] = attrs.field(factory=dict)
    unit: str = ""
    """Of a model's own property. Those of `DIMENSIONS` are always in SI."""
    models: tuple[str, ...] = attrs.field(default=(), eq=False, repr=False)
    """The databanks and estimators that gave it or its inputs, such as "estimator.joback"."""


@attrs.frozen(init=False)
class Component:
    """A substance: `Component("anthracene", Tc="869.3 K", Pc=3.12e6, omega=0.3531)`.

    Each keyword is a property: a quantity, a `PressureCurve`, group counts or a `Property`.
    `state` is one of `STATES`.
    """

    name: str
    smiles: str | None
    cas: str | None
    properties: Mapping[str, Property]

    def __init__(
        self, name: str, smiles: str | None = None, cas: str | None = None, **properties: Any
    ) -> None:
        if smiles is not None:
            remedy = "Give the properties of so large a molecule instead."
            limits.enforce("Characters in a SMILES", len(smiles), limits.SMILES_LENGTH, remedy)
        checked = {key: _as_property(key, value, name) for key, value in properties.items()}
        self.__attrs_init__(name, smiles, cas, checked)

    def __contains__(self, name: str) -> bool:
        return name in self.properties

    def __getitem__(self, name: str) -> Any:
        """The value of a property."""
        if name not in self.properties:
            typed = "Give it under [components] in the study file."
            raise MissingPropertyError(f"{self.name} has no {name}.", name=name, typed=typed)
        return self.properties[name].value

    @property
    def is_liquid(self) -> bool:
        """Whether, as a solute, it is a liquid at every state."""
        return "state" in self and self["state"] == "liquid"

    @property
    def may_melt(self) -> bool:
        """Whether its solubility is wanted where it is not solid."""
        return "state" in self and self["state"] != "solid"

    @property
    def state(self) -> str:
        """What to call it as a solute: "solid" or "liquid"."""
        return "liquid" if self.is_liquid else "solid"

    @property
    def notes(self) -> list[Note]:
        """The caveats of all its properties. Those that are plain sentences are routine."""
        notes = []
        for name, known in self.properties.items():
            subject = f"{name} of {self.name}"
            words = f"{name.replace('_', ' ')} of {self.name}"
            words = self.name if name in ("identity", "state") else words
            notes += [as_note(n, "source", "routine").about(subject, words) for n in known.notes]
        return notes

    def _repr_html_(self) -> str:
        # Like a result, it finds its page by name.
        return str(importlib.import_module("scfframe.report.pages.estimate").notebook_table(self))

    def with_properties(self, **properties: Any) -> "Component":
        """A copy in which these properties are added or replaced."""
        return Component(self.name, self.smiles, self.cas, **{**self.properties, **properties})


@functools.lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """One key for the spellings of a name: `CO₂` and `co2`, `β-carotene` and `beta carotene`."""
    letters = []
    for letter in unicodedata.normalize("NFKC", name).casefold():
        greek = re.fullmatch(r"GREEK SMALL LETTER (\w+)", unicodedata.name(letter, ""))
        letters.append(greek[1].lower() if greek else letter)
    # A sign in brackets tells enantiomers apart, so that dash stays.
    return re.sub(r"[\s_]|(?<!\()[-‐-―−]", "", "".join(letters))


def _as_property(key: str, value: Any, component: str) -> Property:
    if isinstance(value, Property):
        return value
    where = f"{key} of {component}"
    if key in CURVES and not isinstance(value, PressureCurve):
        raise InputError(f"{where}: expected a ClapeyronCurve or a TabulatedCurve.")
    if key in CURVES:
        return Property(value)
    if isinstance(value, Mapping) and key not in DIMENSIONS:
        return Property(dict(value))
    return given_property(key, value, where)


def given_property(name: str, quantity: object, where: str) -> Property:
    """A value, refused if no substance has it: the usual cause is its unit.

    A model's own property keeps the unit that it was given in, until that model reads it.
    """
    if name == "state":
        if (state := str(quantity).strip().lower()) not in STATES:
            hint = did_you_mean(state, STATES)
            raise InputError(f"'{quantity}' is not a state.", remedy=hint, place=where)
        return Property(state)
    if name not in DIMENSIONS:
        number, unit = units.split(quantity, units.NUMBER, where)
        return Property(units.to_si(number, units.NUMBER, where), unit=unit)
    value = units.to_si(quantity, DIMENSIONS[name], where)
    return Property(declaration(name).value_of(value, where))


def declaration(name: str) -> DeclaredProperty:
    """The unit and range of an entry of a model's `requires` or `defaults`."""
    if isinstance(name, DeclaredProperty):
        return name
    dimension = DIMENSIONS.get(name, units.NUMBER)
    return DeclaredProperty(name, dimension.si, _POSSIBLE.get(name, dimension.plausible))


def unit_of(name: str, known: Property) -> str:
    return known.unit or declaration(name).unit
