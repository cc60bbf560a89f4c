"""A choice of models, and its binding to components."""

from collections.abc import Iterable, Sequence
from typing import Any

import attrs
import numpy as np

from scfframe import registry
from scfframe.errors import InputError
from scfframe.interfaces import (
    Binary,
    EoS,
    MixingRule,
    Model,
    ParameterSet,
    PropertyEstimator,
    SolidModel,
)
from scfframe.properties import identify, resolve
from scfframe.registry import ModelSpec
from scfframe.thermo.fluid import Fluid, check_compatible
from scfframe.values.components import Component, Property

_USUAL_TEMPERATURE = np.array([313.0])


@attrs.frozen(init=False)
class Combination:
    """An equation of state, a mixing rule, a solid model and estimators in order of preference.

    Each is a model, its name, or a dict of its `name` and options.
    """

    eos: EoS
    mixing: MixingRule
    solid: SolidModel
    estimators: tuple[PropertyEstimator, ...]

    def __init__(
        self,
        eos: ModelSpec = "peng-robinson",
        mixing: ModelSpec | None = None,
        solid: ModelSpec = "sublimation",
        estimators: ModelSpec | Sequence[ModelSpec] = (),
    ) -> None:
        equation = registry.get(EoS, eos)
        rule = registry.get(MixingRule, mixing or equation.default_mixing)
        check_compatible(equation, rule)
        listed: Any = estimators if isinstance(estimators, list | tuple) else [estimators]
        chain = tuple(registry.get(PropertyEstimator, spec) for spec in listed)
        self.__attrs_init__(equation, rule, registry.get(SolidModel, solid), chain)

    @property
    def fluid_models(self) -> tuple[Model, ...]:
        return (self.eos, *self.mixing.parts())

    @property
    def fluid_label(self) -> str:
        return f"{registry.label(self.eos)} + {registry.label(self.mixing)}"

    def complete(self, component: Component, models: Iterable[Model]) -> Component:
        """`component` with all that `models` read."""
        needs: dict[str, str] = {}
        assumed = {}
        for model in models:
            needs |= dict.fromkeys(model.requires, f"'{model.name}'")
            for name, value in model.defaults.items():
                assumed[name] = Property(value, "assumed", f"the default of {model.name}")
        component = resolve(component, needs, self.estimators)
        return component.with_properties(**{**assumed, **component.properties})

    def bind(self, components: Sequence[Component], binaries: Sequence[Binary] = ()) -> Fluid:
        """The fluid of these components. The first value offered for a binary parameter wins."""
        complete = [self.complete(component, self.fluid_models) for component in components]
        return Fluid(self.eos, self.mixing, complete, binaries)

    def regressed(self, first: Component, second: Component) -> list[Binary]:
        """The installed parameter sets' values for one pair under this model."""
        try:
            pair = [c if c.cas else _identified(c) for c in (first, second)]
        except InputError:  # No set can cover a substance that the databanks do not know.
            return []
        sets = registry.available_models(ParameterSet)
        return [binary for each in sets for binary in each.lookup(self.eos, self.mixing, *pair)]


def _identified(component: Component) -> Component:
    known = identify(component.smiles or component.name)
    return Component(component.name, known.smiles, known.cas, **component.properties)


def fluid_warnings(fluid: Fluid, idle: Sequence[str] = ()) -> list[str]:
    """Assumptions and caveats behind a fluid's numbers. `idle` binaries have no effect on them."""
    warnings = [
        f"{binary.label} was not given and is assumed to be {binary.value}. "
        "Set it under [[binary]], or fit it."
        for (parameter, _, _), binary in zip(fluid.slots, fluid.binaries, strict=True)
        if binary.origin == "assumed" and not parameter.optional and binary.label not in idle
    ]
    warnings += [
        f"{binary.label} = {binary.value} is outside its usual range, {low:g} to {high:g}."
        for (parameter, _, _), binary in zip(fluid.slots, fluid.binaries, strict=True)
        for low, high in [parameter.bounds]
        if binary.origin == "given" and not low <= np.mean(binary.value(_USUAL_TEMPERATURE)) <= high
    ]
    warnings += [f"{b.label}: {note}" for b in fluid.binaries for note in b.notes]
    warnings += [
        f"{binary.label} is not used, since '{fluid.mixing.name}' has no such parameter."
        for binary in fluid.ignored
    ]
    warnings += fluid.eos.caveats
    for part in fluid.mixing.parts():
        warnings += [*part.caveats, *part.notes(fluid.components)]
    for component in fluid.components:
        for name, known in component.properties.items():
            warnings += [f"{name} of {component.name}: {note}" for note in known.notes]
    return list(dict.fromkeys(warnings))
