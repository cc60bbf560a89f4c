"""Everything that a study file can say, as objects, and the substances that its names stand for."""

import difflib
import functools
import itertools
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, cast

import attrs
import numpy as np

from scfframe import registry
from scfframe.base import limits
from scfframe.base.arrays import Floats
from scfframe.base.notes import Note
from scfframe.errors import InputError, PluginError, ScfframeError, did_you_mean
from scfframe.fitting.options import FitOptions
from scfframe.interfaces import Binary, Component, Correlation, name_key
from scfframe.models.saved_fit import SavedFit
from scfframe.properties import identified
from scfframe.readers import DataOptions
from scfframe.registry import ModelSpec
from scfframe.study.equations import TypedEquation, read_equations
from scfframe.study.process_tables import TypedUnits
from scfframe.study.values import installed_binary_parameters
from scfframe.thermo.system import Combination, listed

Substance = str | Component


def _axis() -> Any:
    return attrs.field(default=None, converter=attrs.converters.optional(listed))


def _as_equations(given: Any) -> tuple[TypedEquation, ...]:
    is_typed = isinstance(given, Mapping)
    return read_equations(dict(given), "[equations") if is_typed else listed(given)


def _is_usual(correlation: str) -> bool:
    try:
        return registry.get(Correlation, correlation).usual
    except PluginError:  # A broken one stays in the plan, so that it is reported.
        return True


def _depth(value: Any) -> int:
    try:
        return int(np.ndim(value))
    except ValueError as error:
        raise InputError("The conditions must be numbers or regular arrays of them.") from error


@attrs.frozen(eq=False, kw_only=True)
class Conditions:
    """The axes of a grid, in SI. With several cosolvents, each has an axis under its name.

    `paired` lists are read side by side, one point for each place, instead of as a grid.
    """

    T: Floats | Sequence[float] | None = None
    P: Floats | Sequence[float] | None = None
    cosolvent_fraction: Floats | Sequence[float] | Mapping[str, Floats] | None = None
    x: Floats | Sequence[float] | None = None
    paired: bool = False
    target_solubility: float | str | None = None
    """What to find the least pressure or cosolvent for: a mole fraction, or as in "5 g/kg"."""
    initial_concentration: str | float | None = None
    """The solute in a gas study's starting solution: a mole fraction, or a string with a unit."""
    target_yield: float | str | None = None
    """The share of that solute to precipitate, by which solvents are ranked: 0.9 or "90 %"."""


def asks_for_cosolvent(conditions: Conditions) -> bool:
    """Whether any cosolvent fraction is above zero."""
    own = conditions.cosolvent_fraction
    return any(map(np.any, own.values() if isinstance(own, Mapping) else [own]))


@attrs.frozen(kw_only=True)
class CompareOptions:
    """The axes of a comparison. None leaves an axis at its default, and () leaves it empty."""

    eos: Sequence[ModelSpec] | None = _axis()
    mixing: Sequence[ModelSpec] | None = _axis()
    solid: Sequence[ModelSpec] | None = _axis()
    estimator: Sequence[ModelSpec | Sequence[ModelSpec]] | None = _axis()
    parameters: Sequence[Sequence[str]] | None = _axis()
    correlations: Sequence[ModelSpec] | None = _axis()


@attrs.frozen(eq=False, kw_only=True)
class StudySpec:
    """`solvent` may list several only in a gas study. `model` is None when none was chosen."""

    solvent: Any = attrs.field(default=(), converter=listed)
    solute: Substance | None = None
    cosolvent: Any = attrs.field(default=(), converter=listed)
    antisolvent: Substance | None = None
    components: Any = attrs.field(default=(), converter=listed)
    binaries: Any = attrs.field(default=(), converter=listed)
    model: Combination | None = None
    estimators: Any = attrs.field(default=(), converter=listed)
    """For a study that chooses estimators but leaves the equation of state to the default."""
    conditions: Conditions = attrs.field(factory=Conditions)
    typed_units: TypedUnits = attrs.field(factory=TypedUnits)
    """Those that its conditions were written in."""
    data: Any = None
    """A path, a dict of arrays or a DataFrame."""
    data_options: DataOptions = attrs.field(factory=DataOptions)
    measured: Any = attrs.field(default=(), converter=listed)
    """Solubilities for a gas study: for each, a dict with the keys of [[measured]]."""
    melting_data: Any = attrs.field(default=(), converter=listed)
    """Further tables like `data`, for a melting line: its points, and the melt's bubble points."""
    design_options: Mapping[str, Any] = attrs.field(factory=dict)
    """The keys of [design]."""
    fit_options: FitOptions = attrs.field(factory=FitOptions)
    compare_options: CompareOptions = attrs.field(factory=CompareOptions)
    equations: Any = attrs.field(default=(), converter=_as_equations)
    """Typed correlations: for each name, a dict with the keys of [equations.NAME]."""
    correlation_parameters: Mapping[str, Any] = attrs.field(factory=dict)
    """The values for a `model` that is a correlation."""
    fitted: SavedFit | None = None
    damage: Note | None = None
    """What has become of a saved fit since it was written."""
    path: Path | None = None

    @property
    def where(self) -> str:
        """The study, as messages name it."""
        file = self.path or (self.data if isinstance(self.data, str | os.PathLike) else None)
        return "The study" if file is None else str(file)

    @property
    def combination(self) -> Combination:
        """The study's model, with the defaults in whatever it leaves open."""
        model = self.model or Combination().replacing(eos=None)
        return model.replacing(estimators=model.estimators or self.estimators)

    def correlation(self, spec: ModelSpec) -> Correlation:
        """One of the study's own equations, or else an installed correlation."""
        own = {equation.name: equation for equation in self.equations}
        if isinstance(spec, str) and spec in own:
            return cast(Correlation, own[spec])
        if isinstance(spec, str) and spec not in (installed := registry.names(Correlation)):
            hint = did_you_mean(spec, [*own, *installed])
            raise InputError(f"There is no correlation called '{spec}'. {hint}")
        return registry.get(Correlation, spec)

    def compared_correlations(self) -> list[tuple[ModelSpec, bool]]:
        """What to pass to `correlation`, each with whether the study asked for it by name."""
        chosen = self.compare_options.correlations
        own = [equation.name for equation in self.equations]
        named = own if chosen is None else [each for each in chosen if each != "all"]
        if chosen is None:
            modelled = self.combination.correlation
            if modelled is not None and modelled not in named:
                named = [*named, modelled]
            others = [name for name in registry.names(Correlation) if _is_usual(name)]
        else:
            others = [*registry.names(Correlation), *own] if "all" in chosen else []
        return [(each, False) for each in others if each not in named] + [(n, True) for n in named]

    def locate(self, error: ScfframeError) -> ScfframeError:
        """The same error, whose place starts with the study's name."""
        return error.at("" if str(error).startswith(self.where) else self.where)

    def located(self, error: Exception) -> str:
        """An error's message, starting with the study's name."""
        return str(error) if str(error).startswith(self.where) else f"{self.where}: {error}"

    def component(self, substance: Substance) -> Component:
        """The study's own description of a substance, or else a bare name for the resolver."""
        if isinstance(substance, Component):
            return substance
        described = [c for c in (*self.named, *self.components) if isinstance(c, Component)]
        return find(Component(substance), described, self._unclaimed) or Component(substance)

    def binaries_among(self, components: Sequence[Component]) -> list[Binary]:
        """The study's binary parameters for these components, under the components' names."""
        among = []
        for binary in self.binaries:
            first, second = (find(self.component(name), components) for name in binary.pair)
            if first is not None and second is not None:
                among.append(attrs.evolve(binary, pair=(first.name, second.name)))
        return among

    def grid(self, given: Mapping[str, Any], own: Mapping[str, Any] | None = None) -> list[Any]:
        """The conditions in `given`. Each that is None is the study's `own`, on a leading axis."""
        depth = None
        values = []
        for name, value in reversed(list(given.items())):
            if value is None:
                value = own[name] if own and name in own else getattr(self.conditions, name)
                if value is None:
                    typed = "Give it under [conditions]."
                    raise InputError(f"{self.where} has no {name}.", typed=typed)
                if depth is None:
                    depth = max(map(_depth, given.values()))
                if np.size(value) == 1:
                    value = np.reshape(value, ())
                else:
                    value = np.reshape(value, (-1,) + (1,) * depth)
                    depth += not self.conditions.paired
            values.append(value)
        return values[::-1]

    @property
    def named(self) -> list[Substance]:
        """The substances under [system]."""
        named = (*self.solvent, self.solute, *self.cosolvent, self.antisolvent)
        return [substance for substance in named if substance is not None]

    @property
    def _unclaimed(self) -> list[Component]:
        """Descriptions that may stand under another name of their substance.

        Asking a databank is slow, so a study with no data asks only about these.
        """
        if self.data is not None:
            return [*self.components, *(c for c in self.named if isinstance(c, Component))]
        keys = {name_key(name) for name in self.named if isinstance(name, str)}
        return [c for c in self.components if name_key(c.name) not in keys]


def find(
    wanted: Component, among: Sequence[Component], by_identity: Sequence[Component] | None = None
) -> Component | None:
    """The component of the same name, or else the same substance among `by_identity`.

    `by_identity` is all of `among` unless it is given.
    """
    key = name_key(wanted.name)
    for component in among:
        if name_key(component.name) == key:
            return component
    for component in among if by_identity is None else by_identity:
        if identity(wanted) and identity(wanted) & identity(component):
            return component
    return None


def identity(component: Component) -> frozenset[str]:
    """The CAS number and SMILES that it has or is known by; empty for a mere label."""
    return _identity(component.name, component.smiles, component.cas)


@functools.lru_cache(maxsize=4096)
def _identity(name: str, smiles: str | None, cas: str | None) -> frozenset[str]:
    try:
        known = identified(Component(name, smiles, cas))
    except InputError:  # An ambiguous name identifies nothing.
        return frozenset()
    return frozenset(filter(None, (known.cas, known.smiles)))


def check_names(spec: StudySpec, in_data: Sequence[Component] = ()) -> None:
    """Catches names that would otherwise leave a given value silently unused.

    `in_data` are the substances that the data file adds to those of [system].
    """
    most = limits.MIXTURE_COMPONENTS - 2
    limits.enforce(f"{spec.where}, cosolvents", len(spec.cosolvent), most, "Use fewer.")
    used = [*map(spec.component, spec.named), *in_data]
    _check_descriptions(spec, used)
    known, place = [*used, *spec.components], f"{spec.where}, [[binary]]"
    for name in (name for binary in spec.binaries for name in binary.pair):
        if find(Component(name), known) is None and not identity(Component(name)):
            hint = did_you_mean(name, [component.name for component in known])
            raise InputError(f"{place}: there is no component '{name}'. {hint}")
    seen = set()
    for binary in spec.binaries_among(known):
        pair = frozenset(binary.pair) if _is_symmetric(binary.name) else binary.pair
        if (binary.name, pair) in seen:
            raise InputError(f"{place}: {binary.label} is given twice.")
        seen.add((binary.name, pair))


def _is_symmetric(name: str) -> bool:
    # Asking about the two usual ones would import every plugin.
    return name in ("k", "l") or all(
        each.symmetric for each in installed_binary_parameters() if each.name == name
    )


def check_distinct(spec: StudySpec, components: Sequence[Component]) -> None:
    for first, second in itertools.combinations(components, 2):
        if name_key(first.name) == name_key(second.name):
            raise InputError(f"{spec.where}, [system]: '{first.name}' is named twice.")


def _check_descriptions(spec: StudySpec, used: Sequence[Component]) -> None:
    """A spare description is fine, unless it looks like a slip for a substance that has none."""
    described = {name_key(component.name) for component in spec.components}
    bare = {c.name: c for c in used if name_key(c.name) not in described}
    for spare in spec.components:
        if any(name_key(spare.name) == name_key(component.name) for component in used):
            continue
        twin = find(spare, [c for c in spec.components if c is not spare])
        if twin is not None:
            raise InputError(
                f"{spec.where}, [components]: '{spare.name}' and '{twin.name}' are one substance. "
                "Put its properties in one table."
            )
        for near in difflib.get_close_matches(spare.name, bare, n=1, cutoff=0.75):
            spare_is_known = bool(identity(Component(spare.name)))
            if not (spare_is_known and identity(bare[near])):
                wrong, right = (near, spare.name) if spare_is_known else (spare.name, near)
                raise InputError(
                    f"{spec.where}: the study uses '{near}' but describes '{spare.name}' under "
                    f"[components]. Where it says '{wrong}', did you mean '{right}'?"
                )
        is_bare = isinstance(spec.solute, str) and spec.solute in bare
        if is_bare and spec.data is None and not identity(spare):
            raise InputError(
                f"{spec.where}: nothing uses [components.{spare.name}]. If it describes the "
                f"solute, call it '{spec.solute}'; if not, remove it."
            )
