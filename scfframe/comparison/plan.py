"""Which combinations a comparison of solubility models tries."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

from scfframe import registry
from scfframe.base.temperature_tables import isotherms
from scfframe.comparison.ranking import Skipped
from scfframe.errors import IncompatibleModelsError, PluginError, ScfframeError
from scfframe.fitting.eos_candidate import EosCandidate
from scfframe.fitting.options import FitOptions
from scfframe.fitting.problem import Candidate
from scfframe.fitting.terms import VARYING, binary_parameters
from scfframe.interfaces import Correlation, EoS, MixingRule, Model, SolidModel
from scfframe.registry import ModelSpec
from scfframe.study.candidates import correlation_candidate, curves_of, eos_candidate
from scfframe.study.spec import StudySpec
from scfframe.study.subjects import Subject
from scfframe.thermo.system import Combination, listed, mixing_rule

# Redlich-Kwong reads no acentric factor, which is the least certain estimate for a large molecule.
# Third-party models always take part.
USUAL_EOS = ("peng-robinson", "soave-redlich-kwong", "redlich-kwong", "mmm", "lee-kesler-plocker")
USUAL_MIXING = ("lorentz-berthelot",)
"""For the first equation only: once k is fitted it repeats van der Waals mixing."""
USUAL_ESTIMATORS = ((), ("joback",), ("constantinou-gani",))


def plan(spec: StudySpec, subject: Subject, options: FitOptions) -> list[Candidate | Skipped]:
    """Everything to fit for one solute, and what cannot be fitted with the reason."""
    axes = spec.compare_options
    solids = axes.solid if axes.solid is not None else _usual_solids(spec, subject)
    planned: list[Candidate | Skipped] = []
    for (eos, mixing), solid in itertools.product(fluid_models(spec), solids):
        seen = []
        for estimators in _estimator_chains(spec):
            for item in _combination(spec, subject, options, (eos, mixing, solid, estimators)):
                # An estimator that the study did not ask for is worth a row only if it matters.
                outcome = _inputs(item) if isinstance(item, EosCandidate) else item.reason
                if axes.estimator is not None or outcome not in seen:
                    planned.append(item)
                seen.append(outcome)
    return [*planned, *_correlations(spec, subject)]


def fluid_models(spec: StudySpec) -> list[tuple[ModelSpec, ModelSpec | None]]:
    """Pairs of an equation of state and a rule. Only a study's own choices can be incompatible."""
    axes, own = spec.compare_options, spec.combination
    equations: Sequence[ModelSpec] | None = axes.eos
    if equations is None:
        equations = _with_own([*USUAL_EOS, *registry.third_party(EoS)], own.eos)
    pairs: list[tuple[ModelSpec, ModelSpec | None]] = []
    for eos in equations:
        try:
            equation = registry.get(EoS, eos)
        except PluginError:
            pairs.append((eos, None))
            continue
        rules = axes.mixing
        if rules is None:
            usual = [
                equation.default_mixing,
                *(() if pairs else USUAL_MIXING),
                *registry.third_party(MixingRule),
            ]
            rules = [r for r in _with_own(usual, own.mixing) if _may_fit(r, equation)]
        elif rules and not any(_may_fit(rule, equation) for rule in rules):
            # An equation that was asked for should not drop out because its rule was not listed.
            rules = [*rules, equation.default_mixing]
        pairs += [(eos, rule) for rule in rules]
    return pairs


def spec_label(*specs: Any) -> str:
    """A name for models that could not be built or bound."""
    flat = [spec for each in specs for spec in listed(each)]
    names = [s["name"] if isinstance(s, dict) else s for s in flat]
    return " + ".join(registry.label(s) if isinstance(s, Model) else str(s) for s in names)


def _combination(
    spec: StudySpec, subject: Subject, options: FitOptions, choice: tuple[Any, ...]
) -> Iterator[EosCandidate | Skipped]:
    try:
        model = Combination(*choice).replacing(solver=spec.combination.solver)
    except (IncompatibleModelsError, PluginError) as error:
        yield Skipped(subject.name, spec_label(*choice), str(error))
        return
    for names in _parameter_sets(spec, subject, model):
        try:
            yield eos_candidate(spec, subject, model, names, options)
        except ScfframeError as error:
            yield Skipped(subject.name, f"{spec_label(*choice)} [{', '.join(names)}]", str(error))


def _parameter_sets(spec: StudySpec, subject: Subject, model: Combination) -> list[Sequence[str]]:
    if spec.compare_options.parameters is not None:
        return list(spec.compare_options.parameters)
    if spec.fit_options.parameters is not None:
        return [spec.fit_options.parameters]
    declared, curves = binary_parameters(model.mixing), curves_of(model)
    main = [name for name, parameter in declared.items() if not parameter.optional]
    slope = VARYING * (len(isotherms(subject.data.T)[0]) > 1)
    if not curves:
        # With no sublimation line to fit, only the binary parameters can follow the temperature.
        sets = [[name + slope for name in names] for names in (main, declared)]
    else:
        richer = list(declared) if len(declared) > len(main) else [name + slope for name in main]
        sets = [[*main, *curves], [*richer, *curves]]
        if all(name in subject.solute for name in curves):
            sets.insert(0, main)
    return list(dict.fromkeys(map(tuple, sets)))


def _usual_solids(spec: StudySpec, subject: Subject) -> list[ModelSpec]:
    solids: list[ModelSpec] = ["sublimation", *registry.third_party(SolidModel)]
    # An estimated melting point is too rough to build a solid's fugacity on.
    solids += ["fusion"] * ("Tm" in subject.solute)
    return _with_own(solids, spec.combination.solid)


def _estimator_chains(spec: StudySpec) -> Sequence[Any]:
    if spec.compare_options.estimator is not None:
        return [listed(chain) for chain in spec.compare_options.estimator] or [()]
    own = spec.combination.estimators
    return [own] if own else USUAL_ESTIMATORS


def _correlations(spec: StudySpec, subject: Subject) -> Iterator[Candidate | Skipped]:
    chosen = spec.compare_options.correlations
    for each in registry.names(Correlation) if chosen is None else chosen:
        try:
            correlation = registry.get(Correlation, each)
            if chosen is not None or subject.cosolvents or not correlation.with_cosolvent:
                yield correlation_candidate(subject, correlation)
        except ScfframeError as error:
            yield Skipped(subject.name, spec_label(each), str(error))


def _inputs(candidate: EosCandidate) -> Any:
    """The main inputs of a candidate. What a rule alone reads, such as Vc, only rescales k."""
    read = (*candidate.model.eos.requires, *candidate.model.solid.requires)
    components = (candidate.solvent, candidate.solute, *candidate.cosolvents)
    return candidate.parameters, [c[name] for c in components for name in read if name in c]


def _with_own(usual: Sequence[ModelSpec], own: Model) -> list[ModelSpec]:
    """The usual choices, and the one under [model] if it is another."""
    choices: list[ModelSpec] = [each for i, each in enumerate(usual) if each not in usual[:i]]
    return choices if registry.describe(own) in choices else [*choices, own]


def _may_fit(rule: ModelSpec, eos: EoS) -> bool:
    try:
        return bool(mixing_rule(eos, rule))
    except IncompatibleModelsError:
        return False
    except PluginError:  # A broken rule stays in the plan, so that it is reported.
        return True
