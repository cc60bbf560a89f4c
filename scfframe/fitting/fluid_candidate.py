"""An equation of state as something to fit, whatever was measured."""

import functools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar, Self

import attrs
import numpy as np

from scfframe import registry
from scfframe.base.arrays import Floats
from scfframe.base.english import listing
from scfframe.base.notes import Note
from scfframe.base.symbols import SUBSCRIPTS
from scfframe.equilibria.solubility import SolidFluidSystem
from scfframe.fitting.digests import digest
from scfframe.fitting.options import FitOptions
from scfframe.fitting.problem import (
    Candidate,
    FittedValue,
    ModelInput,
    Unknown,
)
from scfframe.fitting.regression import optimum
from scfframe.fitting.terms import (
    BinaryTerm,
    PropertyTerm,
    Term,
    binary_parameters,
    declared_properties,
    property_inputs,
    read_by,
    words_for,
)
from scfframe.interfaces import Binary, Model, SolidModel
from scfframe.thermo.fluid import Fluid
from scfframe.thermo.fluid.energy import Energy, Varied
from scfframe.thermo.solid import solid_models
from scfframe.thermo.system import Combination
from scfframe.values.components import Component, Property
from scfframe.values.keys import EFFECTIVE_SOLUTE, ParameterKey

FittedKeys = Mapping[str, ParameterKey]
"""What to fit: for each name to report, its key in the components' own names."""

_REMEMBERED = 256
_optima: dict[str, Floats] = {}
"""The latest best fits. A model that contains one of them need not repeat it to start there."""


@attrs.frozen(eq=False, kw_only=True, slots=False)
class FluidCandidate(Candidate):
    """The components are complete. The first value in `binaries` for a parameter wins.

    `simpler` are other sets of parameters of this model. It fits no worse than any that it holds.
    A `restrained` fit is penalised for a binary parameter outside its usual range. `references`
    are the given or estimated curves that fitted ones replace.
    """

    kind = "eos"
    method: ClassVar[str]
    """Where its fitted values came from, as results say it."""
    has_solute: ClassVar[bool] = True
    model: Combination
    binaries: tuple[Binary, ...]
    parameters: FittedKeys
    options: FitOptions
    simpler: tuple[FittedKeys, ...] = ()
    restrained: bool = False
    references: Mapping[str, Property] = attrs.field(factory=dict)

    @property
    def solids(self) -> tuple[SolidModel, ...]:
        return solid_models(self.model.solid, self.solute) if self.has_solute else ()

    @property
    def models(self) -> tuple[Model, ...]:
        return (*self.model.fluid_models, *self.solids)

    @property
    def citations(self) -> list[str]:
        return [m.citation for m in (*self.models, *self.model.estimators) if m.citation]

    @property
    def model_title(self) -> str:
        return self.model.fluid_title

    @property
    def family(self) -> str:
        return self.model.fluid_title

    @property
    def title(self) -> str:
        details = f"{self.axis_titles['parameters']} fitted"
        if any(term.form == "table" and len(term.ends) > 1 for term in self.terms):
            details += " to each isotherm"
        if self.model.estimators:
            details += f"; estimates by {listing(map(registry.title, self.model.estimators))}"
        return f"{self.model_title} ({details})"

    @property
    def axis_titles(self) -> dict[str, str]:
        model = self.model
        symbols = [
            term.plain.symbol + "(T)" * (term.is_line and isinstance(term, BinaryTerm))
            for term in self.terms
        ]
        titles = {
            "eos": registry.title(model.eos),
            "mixing": registry.title(model.mixing),
            "solid": registry.title(model.solid),
            "estimator": listing(map(registry.title, model.estimators)) or "default estimators",
            "parameters": listing(symbols, most=len(symbols)) or "nothing",
        }
        return {axis: titles[axis] for axis in titles if axis in self.axes}

    @functools.cached_property
    def terms(self) -> list[Term]:
        """What is fitted."""
        terms: list[Term] = []
        for name, key in self.parameters.items():
            for term in self._terms_of(name, key):
                terms.append(attrs.evolve(term, start=terms[-1].place.stop if terms else 0))
        return terms

    def varied(self, components: Sequence[Component]) -> list[Varied]:
        """The fitted properties that a fluid of `components` reads, each with its owner's place."""
        read, names = read_by(self.model.fluid_models), [each.name for each in components]
        keys = [t.key for t in self.terms if isinstance(t, PropertyTerm) and t.key.of[0] in names]
        return [(key.name, names.index(key.of[0])) for key in keys if key.name in read]

    def system(self, cosolvent: str | None = None, varied: bool = False) -> SolidFluidSystem:
        """With every cosolvent, one or none. If `varied`, fitted properties are its parameters."""
        others = [each for each in self.cosolvents if cosolvent in (None, each.name)]
        own = self.varied([self.solvent, self.solute, *others]) if varied else ()
        return SolidFluidSystem(self.model, self.solvent, self.solute, others, self.binaries, own)

    def fluids(self) -> list[Fluid]:
        return [self.model.bind(self.components, self.binaries)]

    def all_values(self, values: Floats) -> tuple[Floats, Floats | None]:
        """The values of all terms for each trial, and their derivatives by the free `values`.

        The derivatives are None where the two are the same.
        """
        return values, None

    @property
    def free(self) -> list[int]:
        """The places, among the unknowns of all terms, of those that the fitter moves."""
        return list(range(sum(len(term.ends) for term in self.terms)))

    def values_by_term(self, values: Floats) -> list[tuple[Term, Floats]]:
        """They include one that an effective solute ties to the others, and so is no unknown."""
        everything = self.all_values(values[None])[0][0]
        return [(term, everything[term.place]) for term in self.terms]

    def with_values(self, values: Floats, unidentifiable: Sequence[Sequence[str]] = ()) -> Self:
        components, binaries = {c.name: c for c in self.components}, []
        for term, own in self.values_by_term(values):
            name, value, notes = term.key.name, term.fitted(own), _doubts(term, unidentifiable)
            if isinstance(term, BinaryTerm):
                binaries.append(Binary(term.pair, name, value, "fitted", self.method, notes))
                continue
            owner = components[term.key.of[0]]
            method = f"an effective value, {self.method}" if term.plain.effective else self.method
            known = Property(value, "fitted", method, notes=notes, unit=owner.properties[name].unit)
            components[owner.name] = owner.with_properties(**{name: known})
        fitted = tuple(components.values())
        return attrs.evolve(self, components=fitted, binaries=(*binaries, *self.binaries))

    def fitted_values(self, values: Floats) -> list[FittedValue]:
        return [
            FittedValue(t.plain.symbol, t.fitted(own), [u.name for u in t.unknowns], t.plain.unit)
            for t, own in self.values_by_term(values)
        ]

    def inputs(self) -> list[ModelInput]:
        found, fitted = [], {(term.key.name, *term.key.of) for term in self.terms}
        for component in self.components:
            read = read_by(self.models if component is self.solute else self.model.fluid_models)
            unfitted = [name for name in read if (name, component.name) not in fitted]
            found += property_inputs(component.name, component.properties, unfitted)
        declared = binary_parameters(self.model.mixing)
        terms = [term for term in self.terms if isinstance(term, BinaryTerm)]
        for b in (binary for fluid in self.fluids() for binary in fluid.binaries):
            if not any(b.is_for(term.parameter, *term.pair) for term in terms):
                known = Property(b.value, b.origin, b.method, notes=b.notes, models=b.models)
                found.append(ModelInput(b.name, b.pair, *words_for(declared[b.name]), "", known))
        return found

    def values_in(self, other: "FluidCandidate") -> Floats:
        """The values of all its terms that stand for the numbers in `other`."""
        owners = {component.name: component for component in other.components}
        parts = (term.values_in(owners[term.key.of[0]], other.binaries) for term in self.terms)
        return np.concatenate([[], *parts])

    def fingerprint(self) -> object:
        found: list[Any] = []
        for fluid in self.fluids():
            energy = Energy(fluid.eos, fluid.mixing, fluid.components, fluid.slots)
            found += [repr(energy.fingerprint), energy.constant_values, fluid.binaries]
        if self.model.solver:  # A solver is not traced, so it is known by an answer.
            problem = self.problem()
            start = problem.starts()[:1]
            found += [problem.ln_predicted(start), problem.statuses(start[0])]
        return found, [(term.plain.bounds, term.ends) for term in self.terms]

    def contained(self) -> Iterator[Self]:
        """The richest of the simpler models that are special cases of this one."""
        optional = {n for n, each in binary_parameters(self.model.mixing).items() if each.optional}
        plain = {n: key.constant for n, key in self.parameters.items() if key.name not in optional}
        within = [each for each in self.simpler if is_nested(each, self.parameters)]
        if plain and is_nested(plain, self.parameters):
            within.append(plain)
        seen = []
        for each in within:
            keys = set(each.values())
            if keys not in seen and not any(is_nested(each, other) for other in within):
                seen.append(keys)
                yield self.fitting(each)

    def fitting(self, parameters: FittedKeys) -> Self:
        """The same model, with only these of its parameters fitted."""
        simpler = tuple(each for each in self.simpler if is_nested(each, parameters))
        fitted = {key.name for key in parameters.values()}
        restored = {name: known for name, known in self.references.items() if name not in fitted}
        components = (self.solvent, self.solute.with_properties(**restored), *self.cosolvents)
        return attrs.evolve(self, parameters=parameters, simpler=simpler, components=components)

    @functools.cached_property
    def identity(self) -> str:
        """Equal for candidates that pose one problem, whatever they are called."""
        posed = (self.model, self.components, self.binaries, self.data, self.options)
        fitted = (list(self.parameters.values()), self.simpler, self.restrained)
        return digest(type(self).__name__, posed, fitted)

    def best_values(self) -> Floats:
        known = _optima.get(self.identity)
        return optimum(self.problem(), self.options) if known is None else known

    def remember(self, best: Floats) -> None:
        if len(_optima) > _REMEMBERED:
            _optima.clear()
        _optima[self.identity] = best

    def _terms_of(self, name: str, key: ParameterKey) -> list[Term]:
        parameter = binary_parameters(self.model.mixing).get(key.name)
        if parameter is None:
            return [self._property_term(name, key)]
        form = self.options.form
        if self.options.per_isotherm:
            form = "table"
        elif key.varying and form == "constant":
            form = "linear"
        limits, names = self.options.bounds, [component.name for component in self.components]
        numbers = ("," if len(names) > 9 else "").join(str(names.index(n) + 1) for n in key.of)
        (symbol, meaning), (low, high) = words_for(parameter), parameter.bounds
        plain = Unknown(
            name,
            bounds=limits.get(name, limits.get(key.name, parameter.bounds)),
            scale=(high - low) / 2,
            symbol=symbol + numbers.translate(SUBSCRIPTS),
            meaning=f"{meaning} of {' and '.join(key.of)}",
        )
        T = self._temperatures(key) if form == "table" else self.data.T
        term = BinaryTerm(key=key, plain=plain, T=T, form=form, parameter=parameter)
        is_free = not self.restrained or name in limits or key.name in limits
        return [term if is_free else term.restrained()]

    def _property_term(
        self, name: str, key: ParameterKey, effective: bool = False, least: float = -math.inf
    ) -> PropertyTerm:
        declared = declared_properties(self.models)[key.name]
        (low, high), (symbol, meaning) = declared.plausible, words_for(declared)
        logarithmic, bounds = low > 0, (max(low, least), high)
        if name in self.options.bounds:
            bounds = self.options.bounds[name]
            bounds = (min(max(bounds[0], low), high), max(min(bounds[1], high), low))
        plain = Unknown(
            name,
            bounds=(math.log(bounds[0]), math.log(bounds[1])) if logarithmic else bounds,
            scale=1.0 if logarithmic else (high - low) / 2,
            logarithmic=logarithmic,
            unit=declared.unit,
            symbol=symbol + "*" * effective + (f" of {key.of[0]}" if name != key.name else ""),
            meaning=f"{'effective ' * effective}{meaning} of {key.of[0]}",
            effective=effective,
        )
        return PropertyTerm(key=key, plain=plain, T=self.data.T, declared=declared)

    def _temperatures(self, key: ParameterKey) -> Floats:
        """Those of the points on which a parameter acts."""
        return np.asarray(self.data.T)


def is_nested(inner: FittedKeys, outer: FittedKeys) -> bool:
    """Whether `outer` fits all that `inner` does, and more."""
    own, others = set(inner.values()), set(outer.values())
    if (EFFECTIVE_SOLUTE in own) != (EFFECTIVE_SOLUTE in others):
        return False
    return own != others and own <= others | {key.constant for key in others}


def _doubts(term: Term, unidentifiable: Sequence[Sequence[str]]) -> tuple[Note, ...]:
    """They go with a value, so that whatever is calculated from it shows them."""
    text = (
        "It is unidentifiable ({}): other values fit the data equally well, and give other "
        "results away from the measured cosolvent fractions and conditions."
    )
    names = {unknown.name for unknown in term.unknowns}
    groups = [", ".join(group) for group in unidentifiable if names.intersection(group)]
    return tuple(Note(text.format(group), "unidentifiable", term.plain.name) for group in groups)
