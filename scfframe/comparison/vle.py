"""Compares fluid models on a study's measured bubble pressures."""

from collections.abc import Iterator, Sequence

import attrs

from scfframe.comparison.execution import Execution, run
from scfframe.comparison.plan import fluid_models, spec_label
from scfframe.comparison.ranking import Comparison, Skipped
from scfframe.errors import ScfframeError
from scfframe.fitting.options import FitOptions
from scfframe.fitting.problem import Candidate
from scfframe.fitting.terms import binary_parameters
from scfframe.fitting.vle import MeasuredPair, main_parameters
from scfframe.study.measured_vle import bubble_candidate, measured_pairs
from scfframe.study.spec import StudySpec
from scfframe.thermo.system import Combination
from scfframe.values.measurements import VLEData

# Two that predict with nothing fitted, and the most flexible rule.
_EXCESS_GIBBS = (
    ("peng-robinson", "lcvm"),
    ("soave-redlich-kwong", "psrk"),
    ("peng-robinson", {"name": "wong-sandler", "activity": "nrtl"}),
)


def compare_vle(spec: StudySpec, data: VLEData, execution: Execution) -> Comparison:
    pairs, warnings = measured_pairs(spec, data)
    options = attrs.evolve(spec.fit_options, per_isotherm=False)
    unique = {
        (pair.name, item.label if isinstance(item, Candidate) else item.model): item
        for pair in pairs
        for item in _plan(spec, pair, options)
    }
    return run(spec.where, list(unique.values()), options, execution, warnings)


def _plan(
    spec: StudySpec, pair: MeasuredPair, options: FitOptions
) -> Iterator[Candidate | Skipped]:
    axes = spec.compare_options
    extra = _EXCESS_GIBBS if axes.eos is None and axes.mixing is None else ()
    for eos, mixing in (*fluid_models(spec), *extra):
        try:
            model = spec.combination.replacing(eos=eos, mixing=mixing)
        except ScfframeError as error:
            yield Skipped(pair.name, spec_label(eos, mixing), str(error))
            continue
        for names in _parameter_sets(spec, model):
            try:
                yield bubble_candidate(spec, pair, model, names, options)
            except ScfframeError as error:
                label = f"{model.fluid_label} [{', '.join(names) or 'nothing'}]"
                yield Skipped(pair.name, label, str(error))


def _parameter_sets(spec: StudySpec, model: Combination) -> Sequence[Sequence[str]]:
    """Unless the study lists them: the main ones, and all, if the rule has no activity model."""
    if spec.compare_options.parameters is not None:
        return spec.compare_options.parameters
    if spec.fit_options.parameters is not None:
        return [spec.fit_options.parameters]
    plain = len(model.mixing.parts()) == 1
    return [main_parameters(model), *[list(binary_parameters(model.mixing))] * plain]
