"""A choice of models, and its binding to components."""

from collections.abc import Iterable, Sequence
from typing import Any

import attrs
import numpy as np

from scfframe import registry
from scfframe.base.notes import Note, as_note
from scfframe.errors import InputError, PluginError
from scfframe.interfaces import Binary, EquilibriumSolver, Model, Predictor, PropertyEstimator
from scfframe.interfaces.fluids import EoS, MixingRule, OwnMixing, ParameterSet
from scfframe.interfaces.solids import SolidModel
from scfframe.properties import complete, identify
from scfframe.registry import ModelSpec
from scfframe.thermo import defaults
from scfframe.thermo.fluid import Fluid, check_compatible
from scfframe.thermo.fluid.energy import Varied
from scfframe.values.components import Component

_USUAL_TEMPERATURE = np.array([313.0])


@attrs.frozen(init=False)
class Combination:
    """An equation of state, a mixing rule, a solid model, estimators, solvers and a predictor.

    Each is a model, its name, or a dict of its `name` and options. The estimators are in order of
    preference. Each `solver` replaces the usual one of its kind of problem. A field that is
    left out gets the default of the job in hand, but a bare `Combination()` chooses the default
    equation of state with its own rule, for every job.
    """

    eos: EoS
    mixing: MixingRule
    solid: SolidModel
    estimators: tuple[PropertyEstimator, ...]
    solver: tuple[EquilibriumSolver[Any, Any], ...]
    predictor: Predictor | None
    correlation: ModelSpec | None
    """It gives solubilities in place of the equation of state. A study looks it up."""
    chosen: tuple[str, ...] = attrs.field(init=False, eq=False, repr=False)
    """The fields that were not left to their defaults."""

    def __init__(
        self,
        eos: ModelSpec | None = None,
        mixing: ModelSpec | None = None,
        solid: ModelSpec | None = None,
        estimators: ModelSpec | Sequence[ModelSpec] = (),
        solver: ModelSpec | Sequence[ModelSpec] = (),
        predictor: ModelSpec | None = None,
        correlation: ModelSpec | None = None,
    ) -> None:
        equation = registry.get(EoS, defaults.EOS if eos is None else eos)
        self.__attrs_init__(
            equation,
            mixing_rule(equation, mixing),
            registry.get(SolidModel, defaults.SOLID if solid is None else solid),
            tuple(registry.get(PropertyEstimator, spec) for spec in listed(estimators)),
            _solvers(listed(solver)),
            None if predictor is None else registry.get(Predictor, predictor),
            correlation,
        )
        given = (eos, mixing, solid, estimators, solver, predictor, correlation)
        names = [field.name for field in attrs.fields(Combination) if field.init]
        chosen = tuple(name for name, spec in zip(names, given, strict=True) if spec)
        object.__setattr__(self, "chosen", chosen or ("eos",))

    def replacing(self, **choices: Any) -> "Combination":
        """A copy with these fields changed, or left open by None. Open fields stay open."""
        choices = {name: getattr(self, name) for name in self.chosen} | choices
        copy = Combination(**choices)
        object.__setattr__(copy, "chosen", tuple(name for name in copy.chosen if choices.get(name)))
        return copy

    def solver_of(self, problem: str) -> EquilibriumSolver[Any, Any]:
        """The solver that was chosen for a kind of problem, or else the one of that name."""
        for solver in self.solver:
            if solver.problem == problem:
                return solver
        return registry.get(EquilibriumSolver, problem)

    @property
    def fluid_models(self) -> tuple[Model, ...]:
        return (self.eos, *self.mixing.parts())

    @property
    def fluid_label(self) -> str:
        return " + ".join(map(registry.label, self._named_fluid_models))

    @property
    def fluid_title(self) -> str:
        """In words: "Peng-Robinson with van der Waals mixing"."""
        return " with ".join(map(registry.title, self._named_fluid_models))

    @property
    def _named_fluid_models(self) -> tuple[Model, ...]:
        return (self.eos,) if isinstance(self.mixing, OwnMixing) else (self.eos, self.mixing)

    def complete(self, component: Component, models: Iterable[Model]) -> Component:
        """`component` with all that `models` read."""
        return complete(component, models, self.estimators)

    def bind(
        self,
        components: Sequence[Component],
        binaries: Sequence[Binary] = (),
        varied: Sequence[Varied] = (),
    ) -> Fluid:
        """The fluid of these components. The first value offered for a binary parameter wins."""
        completed = [self.complete(component, self.fluid_models) for component in components]
        return Fluid(self.eos, self.mixing, completed, binaries, varied)

    def regressed(self, first: Component, second: Component) -> list[Binary]:
        """The installed parameter sets' values for one pair under this model."""
        try:
            pair = [c if c.cas else _identified(c) for c in (first, second)]
        except InputError:  # No set can cover a substance that the databanks do not know.
            return []
        sets = registry.available_models(ParameterSet)
        return [
            attrs.evolve(binary, models=(f"{each.kind}.{each.name}",))
            for each in sets
            for binary in each.lookup(self.eos, self.mixing, *pair)
        ]


def mixing_rule(eos: EoS, spec: ModelSpec | None = None) -> MixingRule:
    """The rule that `spec` describes, or else the equation's default. It must fit the equation."""
    spec = spec or eos.default_mixing
    is_own = spec == OwnMixing.name or isinstance(spec, OwnMixing)
    rule = OwnMixing(eos) if is_own else registry.get(MixingRule, spec)
    check_compatible(eos, rule)
    return rule


def listed(value: Any) -> tuple[Any, ...]:
    """One value, several or None, as a tuple."""
    if value is None:
        return ()
    return tuple(value) if isinstance(value, list | tuple) else (value,)


def _solvers(specs: Sequence[ModelSpec]) -> tuple[EquilibriumSolver[Any, Any], ...]:
    solvers: dict[str, EquilibriumSolver[Any, Any]] = {}
    for spec in specs:
        solver = registry.get(EquilibriumSolver, spec)
        kinds = registry.names(EquilibriumSolver)
        if getattr(solver, "problem", None) not in (solver.name, *kinds):
            raise PluginError(
                f"The solver '{solver.name}' solves no known kind of problem.",
                remedy="It must set `problem` to its own name, for a new kind, or to that of the "
                f"solver that it replaces: {', '.join(k for k in kinds if k != solver.name)}.",
            )
        if (rival := solvers.setdefault(solver.problem, solver)) is not solver:
            raise InputError(
                f"'{rival.name}' and '{solver.name}' both solve the {solver.problem} problem.",
                remedy="Choose one.",
            )
    return tuple(solvers.values())


def _identified(component: Component) -> Component:
    known = identify(component.smiles or component.name)
    return Component(component.name, known.smiles, known.cas, **component.properties)


def fluid_warnings(fluid: Fluid, idle: Sequence[str] = ()) -> list[Note]:
    """Assumptions and caveats behind a fluid's numbers. `idle` binaries have no effect on them."""
    warnings = []
    for (parameter, _, _), binary in zip(fluid.slots, fluid.binaries, strict=True):
        label, (low, high) = binary.label, parameter.bounds
        if binary.origin == "assumed" and not parameter.optional and label not in idle:
            text = f"was not given and is assumed to be {binary.value}."
            said, typed = binary.note(text, "assumed"), "Set it under [[binary]], or fit it."
            warnings.append(Note(said, said.code, label, words=said.words, typed=typed))
        usual = low <= np.mean(binary.value(_USUAL_TEMPERATURE)) <= high
        if binary.origin == "given" and not usual:
            text = f"= {binary.value} is outside its usual range, {low:g} to {high:g}."
            warnings.append(binary.note(text, "unusual-value"))
        for note in binary.notes:
            warnings.append(as_note(note, "source", "routine").about(label, binary.words))
    for binary in fluid.ignored:
        text = f"is not used, since '{fluid.mixing.name}' has no such parameter."
        warnings.append(binary.note(text, "unused"))
    warnings += caveats([fluid.eos, *fluid.mixing.parts()])
    for part in fluid.mixing.parts():
        warnings += [as_note(note, "source", "routine") for note in part.notes(fluid.components)]
    for component in fluid.components:
        warnings += component.notes
    return list(dict.fromkeys(warnings))


def caveats(models: Iterable[Model]) -> list[Note]:
    return [as_note(text, "caveat", "routine") for model in models for text in model.caveats]
