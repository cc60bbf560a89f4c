"""A fluid model on sample substances, and the states at which it is tried.

The substances' constants are typical values, not data.
"""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from hypothesis import strategies as st
from numpy.typing import ArrayLike

from scfframe import registry
from scfframe.base.arrays import Floats
from scfframe.errors import InputError, MissingPropertyError, PluginError
from scfframe.interfaces import LIQUID, STABLE, VAPOUR, BinaryParameter, DeclaredProperty, Model
from scfframe.interfaces.fluids import EoS, MixingRule, Mixture, Parameters
from scfframe.interfaces.solvers import Phase
from scfframe.properties import complete, resolve
from scfframe.thermo.fluid.bound import Batch, Fluid, binary_slots
from scfframe.values.components import Component, Property, declaration

Extras = Mapping[str, Sequence[Any]]
"""Further properties: for each name, its values for CO2, ethanol and decane."""

NAMES = ("CO2", "ethanol", "decane")
EVERY = (0, 1, 2)
"""Their places."""
_IDENTITIES = (("O=C=O", "124-38-9"), ("CCO", "64-17-5"), ("CCCCCCCCCC", "124-18-5"))
_PROPERTIES: Extras = {
    "Tc": (304.12, 513.92, 617.7),
    "Pc": (7.374e6, 6.148e6, 2.11e6),
    "Vc": (94e-6, 167e-6, 624e-6),
    "omega": (0.225, 0.649, 0.49),
    "molar_mass": (0.04401, 0.04607, 0.14228),
    "unifac_groups": ({"CO2": 1}, {"CH3": 1, "CH2": 1, "OH": 1}, {"CH3": 2, "CH2": 8}),
}
_PLACES_IN_A_RANGE = (0.35, 0.45, 0.55)
_MADE_UP = "its declared range"
_ROOTS = {"stable": STABLE, "liquid": LIQUID, "vapour": VAPOUR}


@attrs.frozen
class SampleState:
    T: float
    P: float
    amounts: tuple[int, ...]
    root: str
    binary: Mapping[str, float]
    """By label, for those parameters that differ from their defaults."""

    @property
    def x(self) -> Floats:
        return np.array([amount / sum(self.amounts) for amount in self.amounts])

    def __str__(self) -> str:
        amounts = " + ".join(map("{} {}".format, self.amounts, NAMES))
        binary = "".join(f", {label} = {value:.3g}" for label, value in self.binary.items())
        return f"T = {self.T:g} K, P = {self.P:.4g} Pa, {amounts}, {self.root} root{binary}"


class Specimen:
    """`places` says which samples make up a mixture. One may come twice."""

    def __init__(self, eos: EoS, mixing: MixingRule, extras: Extras) -> None:
        self.eos, self.mixing = eos, mixing
        self.components = sample_components([eos, *mixing.parts()], extras)
        self._fluids: dict[Sequence[int], Fluid] = {}

    def states(self) -> st.SearchStrategy[SampleState]:
        """From 1 kPa to 50 MPa, shrinking towards 1 MPa and default binary parameters."""
        slots = {self._label(*slot): slot[0] for slot in binary_slots(self.mixing, len(EVERY))}

        def near_defaults(steps: Mapping[str, int]) -> dict[str, float]:
            return {
                label: float(np.clip(slots[label].default + step / 100, *slots[label].bounds))
                for label, step in sorted(steps.items())
                if step
            }

        steps = st.fixed_dictionaries(dict.fromkeys(slots, st.integers(-10, 10)))
        return st.builds(
            SampleState,
            T=st.integers(280, 500).map(float),
            P=st.integers(-60, 34).map(lambda step: 10 ** (6 + step / 20)),
            amounts=st.tuples(*[st.integers(1, 50)] * len(EVERY)),
            root=st.sampled_from(list(_ROOTS)),
            binary=steps.map(near_defaults),
        )

    def fluid(self, places: Sequence[int] = EVERY) -> Fluid:
        if places not in self._fluids:
            components = [self.components[i] for i in places]
            self._fluids[places] = Fluid(self.eos, self.mixing, components)
        return self._fluids[places]

    def batch(self, state: SampleState, rows: int, places: Sequence[int] = EVERY) -> Batch:
        fluid = self.fluid(places)
        binary = [self._value(state, p, places[i], places[j]) for p, i, j in fluid.slots]
        return fluid.at(np.full(rows, state.T), binary)

    def phases(
        self,
        state: SampleState,
        x: ArrayLike,
        places: Sequence[int] = EVERY,
        P: Floats | None = None,
    ) -> Phase:
        """A phase with its derivatives for each row of `x`."""
        rows = np.atleast_2d(np.asarray(x, dtype=float))
        batch = self.batch(state, len(rows), places)
        return batch.phase(state.P if P is None else P, rows, _ROOTS[state.root], derivatives=True)

    def mixed(self, state: SampleState, x: Floats) -> Parameters:
        """The mixing rule's result in plain numbers."""
        binary = {
            parameter.name: [[self._value(state, parameter, i, j) for j in EVERY] for i in EVERY]
            for part in self.mixing.parts()
            for parameter in part.binary_parameters
        }
        return self.mixing.mix(self.eos, state.T, list(x), Mixture(self.components, binary))

    def _value(self, state: SampleState, parameter: BinaryParameter, i: int, j: int) -> float:
        first, second = sorted((i, j)) if parameter.symmetric else (i, j)
        return state.binary.get(self._label(parameter, first, second), parameter.default)

    def _label(self, parameter: BinaryParameter, i: int, j: int) -> str:
        return f"{parameter.name}:{self.components[i].name}/{self.components[j].name}"


def sample_components(models: Sequence[Model], extras: Extras) -> list[Component]:
    """CO2, ethanol and decane, with all that `models` read."""
    known = dict(_PROPERTIES)
    for model in models:
        known |= model.sample_properties
    known |= extras
    for name, values in known.items():
        if not isinstance(values, Sequence) or len(values) != len(NAMES):
            raise InputError(f"Give '{name}' three values: for {', '.join(NAMES)}.")
    bare = [
        Component(NAMES[i], *_IDENTITIES[i], **{key: row[i] for key, row in known.items()})
        for i in EVERY
    ]
    return [completed(bare[i], models, _PLACES_IN_A_RANGE[i]) for i in EVERY]


def completed(component: Component, models: Sequence[Model], place: float = 0.5) -> Component:
    """A property that cannot be had is made up, at this `place` in its declared range."""
    for model in models:
        for name in model.requires:
            try:
                component = resolve(component, {name: f"'{model.name}'"})
                known = component.properties[name]
            except MissingPropertyError as error:
                low, high = declaration(name).plausible
                if not np.isfinite([low, high]).all():
                    given = f"{{'{name}': [a, b, c]}}"
                    raise MissingPropertyError(
                        f"'{model.name}' needs '{name}', which is not known for the test substance "
                        f"{component.name}. Give it for {', '.join(NAMES)} in the model, as "
                        f"sample_properties = {given}; or declare its range with a "
                        f"DeclaredProperty; or call check(model, properties={given})."
                    ) from error
                inside = low * (high / low) ** place if low > 0 else low + place * (high - low)
                known = Property(inside, "assumed", _MADE_UP)
            if known.unit and not isinstance(name, DeclaredProperty) and known.origin != "given":
                warnings.warn(
                    f"'{model.name}' declares no unit for '{name}', so it is tried in "
                    f"{known.unit}. Declare it with a DeclaredProperty.",
                    stacklevel=1,
                )
                known = attrs.evolve(known, unit="")
            component = component.with_properties(**{name: known})
    return complete(component, models)


def is_made_up(component: Component) -> bool:
    """Whether it need not behave as the substance whose name it has."""
    return any(known.method == _MADE_UP for known in component.properties.values())


def equation_for(family: str) -> EoS:
    """An equation of this family. One of ours is preferred, so that a failure is not its fault."""
    installed = registry.available_models(EoS)
    fitting = [eos for eos in installed if getattr(eos, "mixing_family", None) == family]
    if not fitting:
        raise PluginError(f"No installed equation of state takes rules of the family '{family}'.")
    return min(fitting, key=lambda eos: registry.provider(f"eos.{eos.name}") != "scfframe")
