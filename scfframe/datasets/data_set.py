"""A data set: something that was measured, which makes the candidates that are fitted to it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import attrs

from scfframe import registry
from scfframe.errors import InputError, did_you_mean
from scfframe.fitting.eos_candidate import curves_of, effective_properties
from scfframe.fitting.fluid_candidate import FluidCandidate
from scfframe.fitting.options import FitOptions
from scfframe.fitting.problem import Candidate
from scfframe.fitting.terms import binary_parameters, declared_properties
from scfframe.interfaces import BinaryParameter
from scfframe.registry import ModelSpec
from scfframe.study.spec import StudySpec, find
from scfframe.thermo.solid import solid_models
from scfframe.thermo.system import Combination
from scfframe.values.components import CURVES, DIMENSIONS, Component, name_key
from scfframe.values.keys import EFFECTIVE_SOLUTE, ParameterKey

Labels = Sequence[str]
"""What to fit, as a study writes it."""
_SHORT = {"sublimation_pressure": "Psub", EFFECTIVE_SOLUTE.name: "effective solute"}


@attrs.frozen(eq=False, kw_only=True, slots=False)
class DataSet(ABC):
    """One solute's solubilities, say, or one pair's bubble points."""

    spec: StudySpec
    name: str
    data: Any

    @abstractmethod
    def candidate(self, model: Combination, labels: Labels, options: FitOptions) -> FluidCandidate:
        """An `InputError` if the labels do not suit the model, or a property cannot be had."""

    def rival(self, model: Combination, labels: Labels) -> FluidCandidate:
        """The candidate that a comparison fits."""
        return self.candidate(model, labels, self.spec.fit_options)

    @abstractmethod
    def parameter_sets(self, model: Combination) -> Sequence[Labels]:
        """What a comparison fits of this model, unless the study lists that."""

    def usual_parameters(self, model: Combination) -> Labels:
        """What `fit` fits, unless the study lists that."""
        return main_parameters(model)

    @property
    def is_open(self) -> bool:
        """Whether the study lists no models or parameters to compare. It then gets a short list."""
        axes = self.spec.compare_options
        listed = (axes.eos, axes.mixing, axes.solid, axes.estimator, axes.parameters)
        return all(axis is None for axis in (*listed, self.spec.fit_options.parameters))

    def further_fluids(self) -> Sequence[tuple[ModelSpec, ModelSpec]]:
        """Equations with rules that join the usual ones."""
        return ()

    def usual_solids(self) -> Sequence[ModelSpec] | None:
        """None for data with no solid."""
        return None

    def usual_estimators(self) -> Sequence[Any]:
        """Chains of estimators. One that changes no property is left out."""
        return [()]

    def correlations(self) -> Sequence[ModelSpec]:
        """Those that a comparison fits."""
        return ()

    def correlation(self, spec: ModelSpec) -> Candidate:
        raise InputError("A correlation describes only the solubility of a solute in a fluid.")

    def own_candidate(self) -> Candidate:
        """The study's own model, for `fit`."""
        model, options = self.spec.combination, self.spec.fit_options
        if model.correlation is not None:
            return self.correlation(model.correlation)
        labels = self.usual_parameters(model) if options.parameters is None else options.parameters
        return self.candidate(model, labels, options)

    def described(
        self, model: Combination, labels: Labels, options: FitOptions, solute: Component | None
    ) -> dict[str, Any]:
        """The fields that every `FluidCandidate` fills in alike."""
        axes = {"eos": registry.label(model.eos), "mixing": registry.label(model.mixing)}
        parts = [model.fluid_label]
        if solute and not solute.is_liquid:
            axes["solid"] = registry.label(model.solid)
            parts.append(axes["solid"])
        if solute:
            estimators = list(map(registry.label, model.estimators))
            axes["estimator"] = " + ".join(estimators) or "default"
            parts += estimators
        axes["parameters"] = spell(labels)
        return {
            "subject": self.name,
            "label": f"{' + '.join(parts)} [{axes['parameters']}]",
            "axes": axes,
            "implied": ("mixing",) if axes["mixing"] == model.eos.default_mixing else (),
            "data": self.data,
            "model": model,
            "options": options,
        }


def spell(labels: Labels) -> str:
    return ", ".join(_SHORT.get(label, label) for label in labels) or "nothing"


def main_parameters(model: Combination) -> list[str]:
    return [name for name, each in binary_parameters(model.mixing).items() if not each.optional]


class KeyReader:
    """Reads the labels under [fit] parameters, against a model and its components.

    A bare binary parameter is of the first two `components`, and of the second with the rest.
    With `solid`, the second is a solute, which also owns each bare property.
    """

    def __init__(
        self, spec: StudySpec, model: Combination, components: Sequence[Component], solid: bool
    ) -> None:
        self.spec, self.model, self.components = spec, model, components
        self.names = [component.name for component in components]
        self.solute = self.names[1] if solid else None
        self.binaries = binary_parameters(model.mixing)
        self.of_fluid = list(declared_properties(model.fluid_models))
        self.declared = declared_properties([*model.fluid_models, model.solid])
        solids = solid_models(model.solid, components[1])
        of_solute = [*declared_properties(solids), *curves_of(solids), EFFECTIVE_SOLUTE.name]
        self.of_solute = of_solute if solid else []

    def read(self, labels: Sequence[str], options: FitOptions) -> dict[str, ParameterKey]:
        """The name to report for each thing to fit, with its key in the components' own names."""
        found = [each for label in labels for each in self._expand(label)]
        keys = [key.constant for _, key in found]
        if self.solute and EFFECTIVE_SOLUTE in keys:
            keys += [ParameterKey(n, (self.solute,)) for n in effective_properties(self.model.eos)]
        if len(set(keys)) < len(keys):
            cause = f"the parameters {list(labels)} name one of them twice."
            raise InputError(cause, place=self.spec.where)
        known = {*dict(found), *self.binaries, *self.of_fluid, *self.of_solute, *CURVES}
        place = f"{self.spec.where}, [fit] bounds"
        for name in options.bounds.keys() - known - DIMENSIONS.keys():
            hint = did_you_mean(name, known)
            raise InputError(f"'{name}' is not fitted.", remedy=hint, place=place)
        for name, (low, high) in options.bounds.items():
            declared = self.declared.get(ParameterKey.readings(name)[-1].name)
            if declared and not (low < declared.plausible[1] and high > declared.plausible[0]):
                span = f"between {low:g} and {high:g} {declared.unit}".rstrip()
                remedy = "Check the numbers and their unit."
                raise InputError(f"no substance has {name} {span}.", remedy=remedy, place=place)
        return dict(found)

    def _expand(self, label: str) -> list[tuple[str, ParameterKey]]:
        *pairs, whole = ParameterKey.readings(label)
        if whole.name in self.binaries:
            parameter = self.binaries[whole.name]
            if not whole.of:
                return self._usual_pairs(parameter, whole.varying)
            written, pair = self._pair(label, pairs)
            pair = tuple(sorted(pair, key=self.names.index)) if parameter.symmetric else pair
            return [(str(written.constant), ParameterKey(whole.name, pair, whole.varying))]
        if whole.name in (*CURVES, EFFECTIVE_SOLUTE.name) and whole.name not in self.of_solute:
            what = f"liquid {self.solute}" if self.components[1].is_liquid else "this model"
            raise InputError(f"{what} has no {whole.name} to fit.", place=self.spec.where)
        if whole.name not in (*self.of_fluid, *self.of_solute):
            hint = did_you_mean(whole.name, [*self.binaries, *self.of_fluid, *self.of_solute])
            raise InputError(
                f"'{label}': {self.model.fluid_label} has no parameter '{whole.name}', "
                f"and reads no such property. {hint}"
            )
        if whole.varying:
            raise InputError(f"'{label}': only a binary parameter can be a line in temperature.")
        owner = self._owner(label, whole)
        if whole.name != EFFECTIVE_SOLUTE.name:
            return [(str(whole), ParameterKey(whole.name, (owner,)))]
        if not effective_properties(self.model.eos):
            raise InputError(f"'{self.model.eos.name}' has no constants for an effective solute.")
        return [(whole.name, EFFECTIVE_SOLUTE)]

    def _usual_pairs(
        self, parameter: BinaryParameter, varying: bool
    ) -> list[tuple[str, ParameterKey]]:
        solvent, solute, *cosolvents = self.names
        pairs = [(solvent, solute), *((solute, c) for c in cosolvents if not parameter.optional)]
        if not parameter.symmetric:
            pairs += [pair[::-1] for pair in pairs]
        # Data with a cosolvent seldom span enough temperatures to give its parameter a slope.
        keys = [ParameterKey(parameter.name, pair, varying and solvent in pair) for pair in pairs]
        return [(str(key.constant), key) for key in keys]

    def _owner(self, label: str, key: ParameterKey) -> str:
        owner = self._own_name(key.of[0]) if key.of else self.solute
        if owner is None and key.of:
            raise self._stranger(label, key.of[0])
        if owner is None:
            raise InputError(f"'{label}': name the component, as in \"{label}:{self.names[1]}\".")
        if owner != self.solute and key.name not in self.of_fluid:
            raise InputError(f"'{label}': only the solute's {key.name} is used.")
        return owner

    def _pair(
        self, label: str, readings: Sequence[ParameterKey]
    ) -> tuple[ParameterKey, tuple[str, ...]]:
        """The reading that names two of the components, and their own names."""
        # Asking a databank is slow, so the names as they are written go first.
        for look_up in (False, True):
            for reading in readings:
                first, second = (self._own_name(name, look_up) for name in reading.of)
                if first and second and first != second:
                    return reading, (first, second)
        if not readings:
            example = ParameterKey(ParameterKey.readings(label)[-1].name, tuple(self.names[:2]))
            raise InputError(f"'{label}': name the pair, as in \"{example}\".")
        for name in readings[0].of:
            if self._own_name(name) is None:
                raise self._stranger(label, name)
        raise InputError(f"'{label}': a binary parameter needs two different components.")

    def _own_name(self, text: str, look_up: bool = True) -> str | None:
        for name in self.names:
            if name_key(name) == name_key(text):
                return name
        found = find(self.spec.component(text), self.components) if text and look_up else None
        return None if found is None else found.name

    def _stranger(self, label: str, name: str) -> InputError:
        return InputError(
            f"'{label}': the data have no '{name}'.",
            remedy=did_you_mean(name, self.names),
            typed="If it is the cosolvent, add a column cosolvent_mole_fraction, or "
            "cosolvent_fraction under [data].",
        )
