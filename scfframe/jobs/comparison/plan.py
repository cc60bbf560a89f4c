"""Which models a comparison tries, for any kind of data."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import attrs

from scfframe import registry
from scfframe.base.english import listing
from scfframe.base.notes import Note
from scfframe.datasets.data_set import DataSet, Labels, spell
from scfframe.errors import IncompatibleModelsError, PluginError, ScfframeError
from scfframe.fitting.fluid_candidate import FluidCandidate, is_nested
from scfframe.fitting.options import FitOptions
from scfframe.fitting.problem import Candidate
from scfframe.fitting.results import Skipped
from scfframe.interfaces import ActivityModel, EoS, MixingRule, Model
from scfframe.jobs.comparison.diagnostics import constant_solubility
from scfframe.jobs.comparison.execution import Execution, nothing_fitted, run
from scfframe.jobs.comparison.ranking import Comparison
from scfframe.jobs.comparison.trials import point_weights, relative_uncertainties, require_states
from scfframe.registry import ModelSpec
from scfframe.study.spec import StudySpec
from scfframe.thermo.system import listed, mixing_rule

# Redlich-Kwong reads no acentric factor, which is the least certain estimate for a large molecule.
USUAL_EOS = ("peng-robinson", "soave-redlich-kwong", "redlich-kwong", "mmm", "lee-kesler-plocker")
USUAL_MIXING = ("lorentz-berthelot",)
"""For the first equation only: once k is fitted it repeats van der Waals mixing."""
_ACTIVITY_RULE = "mhv1"
_UNEVEN = 4.0
"""Weights that differ less than this many times hardly move a curve."""


_Choice = dict[str, Any]
"""An eos, a mixing rule, a solid and estimators. None leaves one to its default."""


def compare(
    spec: StudySpec, sets: Sequence[DataSet], warnings: Sequence[str], execution: Execution
) -> Comparison:
    options, notes = _options(spec, sets), [*warnings, *_plan_notes(spec, sets)]
    if options != spec.fit_options:
        weighted = attrs.evolve(spec, fit_options=options)
        sets = [attrs.evolve(each, spec=weighted) for each in sets]
    planned = (item for each in sets for item in plan(each))
    return run(spec.where, planned, options, execution, notes)


def check(spec: StudySpec, sets: Sequence[DataSet]) -> list[Note]:
    """The notes on a comparison's plan, with nothing fitted. It raises if nothing could be."""
    reasons, refused = [], []
    for item in (item for each in sets for item in plan(each)):
        if isinstance(item, Skipped):
            reasons.append(item.reason)
            continue
        try:
            require_states(item, len(item.problem().unknowns))
            return _plan_notes(spec, sets)
        except ScfframeError as error:
            reasons.insert(0, error.plain)
            refused.append(item)
    raise nothing_fitted(spec.where, reasons, refused)


def plan(measured: DataSet) -> list[Candidate | Skipped]:
    """Everything to fit to one data set, and what cannot be fitted with the reason."""
    if reason := constant_solubility(measured.data):
        return [Skipped(measured.name, "every model", reason)]
    planned: dict[str, Candidate | Skipped] = {}
    seen = []
    for choice in _choices(measured):
        for labels, item in _fitted_ways(measured, choice).items():
            # An estimator that the study did not ask for is worth a row only if it matters.
            inputs = item.reason if isinstance(item, Skipped) else _inputs(item)
            outcome = (choice["eos"], choice["mixing"], choice["solid"], labels, inputs)
            if measured.spec.compare_options.estimator is not None or outcome not in seen:
                planned.setdefault(item.model if isinstance(item, Skipped) else item.label, item)
            seen.append(outcome)
    return [*planned.values(), *_correlations(measured)]


def _label(*specs: Any) -> str:
    """A name for models that could not be built or bound."""
    flat = [spec for each in specs for spec in listed(each)]
    names = [s["name"] if isinstance(s, dict) else s for s in flat]
    return " + ".join(registry.label(s) if isinstance(s, Model) else str(s) for s in names)


def _options(spec: StudySpec, sets: Sequence[DataSet]) -> FitOptions:
    """The default list is weighted if every point states an uncertainty, and those differ much."""
    stated = [relative_uncertainties(each.data) for each in sets]
    if not sets[0].is_open or not all((own > 0).all() for own in stated):
        return spec.fit_options
    weights = [point_weights(each.data) for each in sets]
    is_uneven = any(own.max() > _UNEVEN * own.min() for own in weights)
    return attrs.evolve(spec.fit_options, weighted=spec.fit_options.weighted or is_uneven)


def _plan_notes(spec: StudySpec, sets: Sequence[DataSet]) -> list[Note]:
    notes = list(_replaced_rules(spec))
    if spec.fit_options.per_isotherm and any(each.correlations() for each in sets):
        text = (
            "Equations of state are fitted to each isotherm, and all their values are counted. "
            "A correlation has its own terms in T, and is fitted to all isotherms together."
        )
        notes.append(Note(text, "per-isotherm", severity="routine"))
    if _options(spec, sets).weighted:
        text = "Every fit is weighted by the stated uncertainties: the precise points count most."
        notes.append(Note(text, "weighted", severity="routine"))
    elif any((relative_uncertainties(each.data) > 0).any() for each in sets):
        text = (
            "The stated uncertainties weigh the choice of a model, and the learnt correlation. "
            "The other models are fitted with equal weights."
        )
        typed = "To weight them too, give weighted = true under [fit]."
        notes.append(Note(text, "weighted", severity="routine", typed=typed))
    return notes


def _replaced_rules(spec: StudySpec) -> Iterator[Note]:
    """For each equation of state that can take none of the mixing rules that the study lists."""
    axes = spec.compare_options
    if not (rules := axes.mixing):
        return
    for eos in USUAL_EOS if axes.eos is None else axes.eos:
        try:
            equation = registry.get(EoS, eos)
            if any(_may_fit(rule, equation) for rule in rules):
                continue
            titles = [registry.title(registry.get(MixingRule, rule)) for rule in rules]
        except PluginError:  # It is listed as skipped.
            continue
        text = f"{registry.title(equation)} cannot take {listing(titles, word='or')}"
        text += ", so it has its own mixing rule."
        yield Note(text, "mixing-replaced", equation.name, "caution" if axes.eos else "routine")


def _choices(measured: DataSet) -> list[_Choice]:
    spec, usual_solids = measured.spec, measured.usual_solids()
    axes, own = spec.compare_options, spec.combination
    solids: Sequence[ModelSpec | None] = [None]
    if usual_solids is not None:
        solids = _with_own(usual_solids, own.solid) if "solid" in own.chosen else usual_solids
        solids = solids if axes.solid is None else axes.solid
    chains = [own.estimators] if own.estimators else measured.usual_estimators()
    if axes.estimator is not None and usual_solids is not None:
        chains = [listed(chain) for chain in axes.estimator] or [()]
    fluids: list[_Choice] = [{"eos": eos, "mixing": rule} for eos, rule in _fluids(measured)]
    grid = itertools.product(fluids, solids, chains)
    return [fluid | {"solid": solid, "estimators": chain} for fluid, solid, chain in grid]


def _fluids(measured: DataSet) -> list[tuple[ModelSpec, ModelSpec | None]]:
    """Pairs of an equation of state and a rule. Only a study's own choices can be incompatible."""
    axes, own = measured.spec.compare_options, measured.spec.combination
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
            usual: list[ModelSpec] = [equation.default_mixing, *registry.third_party(MixingRule)]
            if not pairs:
                held = registry.third_party(ActivityModel)
                usual += [] if measured.is_open else USUAL_MIXING
                usual += [{"name": _ACTIVITY_RULE, "activity": name} for name in held]
            rules = [r for r in _with_own(usual, own.mixing) if _may_fit(r, equation)]
        elif rules and not any(_may_fit(rule, equation) for rule in rules):
            # An equation that was asked for should not drop out because its rule was not listed.
            rules = [*rules, equation.default_mixing]
        pairs += [(eos, rule) for rule in rules]
    if axes.eos is None and axes.mixing is None:
        pairs += measured.further_fluids()
    return pairs


def _fitted_ways(measured: DataSet, choice: _Choice) -> dict[Labels, FluidCandidate | Skipped]:
    """One model with each of its sets of parameters, which all know those that they contain."""
    spec, name = measured.spec, _label(*choice.values())
    try:
        model = spec.combination.replacing(**choice, correlation=None)
    except (IncompatibleModelsError, PluginError) as error:
        return {(): _skipped(measured, name, error, "eos")}
    sets = spec.compare_options.parameters
    if sets is None and spec.fit_options.parameters is not None:
        sets = [spec.fit_options.parameters]
    elif sets is None:
        sets = measured.parameter_sets(model)
    ways: dict[Labels, FluidCandidate | Skipped] = {}
    labels: Labels
    for labels in dict.fromkeys(map(tuple, sets)):
        try:
            ways[labels] = measured.rival(model, labels)
        except ScfframeError as error:
            label = f"{name} [{spell(labels)}]"
            ways[labels] = _skipped(measured, label, error, "eos", model.fluid_title)
    family = {labels: item for labels, item in ways.items() if not isinstance(item, Skipped)}
    for labels, item in family.items():
        simpler = (
            f.parameters for f in family.values() if is_nested(f.parameters, item.parameters)
        )
        ways[labels] = attrs.evolve(item, simpler=tuple(simpler))
    return ways


def _correlations(measured: DataSet) -> Iterator[Candidate | Skipped]:
    for each in measured.correlations():
        try:
            yield measured.correlation(each)
        except ScfframeError as error:
            yield _skipped(measured, _label(each), error, "correlation")


def _skipped(of: DataSet, model: str, error: ScfframeError, kind: str, title: str = "") -> Skipped:
    reason = Note(str(error), "skipped", typed=error.typed)
    return Skipped(of.name, model, reason, kind=kind, title=title)


def _inputs(candidate: FluidCandidate) -> list[Any]:
    """The main inputs of a candidate. What a rule alone reads, such as Vc, only rescales k."""
    read = (*candidate.model.eos.requires, *candidate.model.solid.requires)
    return [c[name] for c in candidate.components for name in read if name in c]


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
