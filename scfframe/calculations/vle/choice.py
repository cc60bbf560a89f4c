"""The model of a vle or gas study: the one that it names, or else the best that covers it.

The order comes from the errors that tests/validation/regress_vle.py measures. That script also
writes default.json.
"""

import functools
import importlib.resources
import json
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.errors import InputError
from scfframe.interfaces import Binary, BinaryParameter
from scfframe.properties.identity import identified
from scfframe.registry import ModelSpec
from scfframe.thermo.fluid import Fluid
from scfframe.thermo.system import Combination, fluid_warnings
from scfframe.values.components import Component, Origin

_CO2 = "124-38-9"
_FITTED_RANGE = (288.0, 348.5)
_SUPPLIED = "were supplied by the study."
_REFITTED = "were fitted by this project to CO2 + ethanol, 1-propanol and 1-butanol."


@attrs.frozen(eq=False)
class Choice:
    """A model bound to its components. `origin` is that of the fluid pair's parameters."""

    model: Combination
    fluid: Fluid
    label: str
    origin: Origin
    notes: tuple[str, ...] = ()

    def warnings(self, T: Floats) -> list[str]:
        warnings = [*self.notes, *fluid_warnings(self.fluid)]
        if self.origin != "fitted":
            return warnings
        low, high = _FITTED_RANGE
        if np.any((T < low) | (T > high)):
            warnings.append(f"The default was fitted at {low:.0f} to {high:.0f} K only.")
        # The default hands its own group pairs to UNIFAC as a study would.
        return [warning.replace(_SUPPLIED, _REFITTED) for warning in warnings]


def choose(
    model: Combination | None,
    components: Sequence[Component],
    binaries: Sequence[Binary] = (),
    estimators: Sequence[ModelSpec] = (),
) -> Choice:
    """The first and last of `components` are the fluid pair. A solute stands between them."""
    pair = components[0], components[-1]
    if model is not None:
        fluid = model.bind(components, binaries)
        return Choice(model, fluid, model.fluid_label, "given", _offers(model, fluid))
    plain = Combination(solid="fusion", estimators=estimators)
    # Any missing constant is reported here, so a refusal below is about groups.
    plain.bind(components, binaries)
    numbers = [_cas(component) for component in pair]
    solvent = 1 - numbers.index(_CO2) if _CO2 in numbers else None
    refusals: list[str] = []
    # A study that gives a k means the rule that has one.
    if solvent is not None and not binaries:
        for candidate, label, origin in _group_models(pair[solvent], estimators):
            try:
                return Choice(candidate, candidate.bind(components), label, origin, (*refusals,))
            except InputError as refusal:
                refusals.append(f"The default could not be {label}: {refusal}")
    given = any(b.is_for(BinaryParameter(b.name), pair[0].name, pair[1].name) for b in binaries)
    values = {} if solvent is None or given else _data()["van_der_waals"].get(numbers[solvent], {})
    regressed = [
        Binary(
            (pair[0].name, pair[1].name), name, value, "fitted", "regressed from bubble pressures"
        )
        for name, value in values.items()
    ]
    origin = "fitted" if regressed else "given" if given else "assumed"
    fluid = plain.bind(components, [*binaries, *regressed])
    return Choice(plain, fluid, plain.fluid_label, origin, (*refusals,))


def _group_models(
    solvent: Component, estimators: Sequence[ModelSpec]
) -> Iterator[tuple[Combination, str, Origin]]:
    lcvm = Combination(mixing="lcvm", solid="fusion", estimators=estimators)
    label = lcvm.fluid_label
    try:
        groups = lcvm.complete(solvent, lcvm.fluid_models)["unifac_groups"]
    except InputError:  # Binding the model will say why.
        groups = {}
    if "OH" in groups:
        activity = {"name": "unifac", "pairs": _data()["alcohol_pairs"]}
        lcvm = Combination(
            "peng-robinson", {"name": "lcvm", "activity": activity}, "fusion", estimators
        )
        label += " (refitted for alcohols)"
    yield lcvm, label, "fitted"
    psrk = Combination("soave-redlich-kwong", "psrk", "fusion", estimators)
    yield psrk, psrk.fluid_label, "databank"


def _offers(model: Combination, fluid: Fluid) -> tuple[str, ...]:
    """A model that the study chose gets no regressed value unasked."""
    assumed = {binary.label for binary in fluid.binaries if binary.origin == "assumed"}
    if not assumed:
        return ()
    return tuple(
        f"For this model {binary.label} = {binary.value} is known ({binary.method}), but it is "
        "not used unless you set it under [[binary]]."
        for binary in model.regressed(fluid.components[0], fluid.components[-1])
        if binary.label in assumed
    )


def _cas(component: Component) -> str | None:
    try:
        return identified(component).cas
    except InputError:  # An ambiguous name, whose constants were all given.
        return None


@functools.cache
def _data() -> Any:
    file = importlib.resources.files(__package__).joinpath("default.json")
    return json.loads(file.read_text(encoding="utf-8"))
