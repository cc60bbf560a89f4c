"""Compares models on a study's solubility data."""

from collections.abc import Sequence

import attrs

from scfframe.comparison.execution import Execution, run
from scfframe.comparison.plan import plan
from scfframe.comparison.ranking import Comparison
from scfframe.study.spec import StudySpec
from scfframe.study.subjects import Subject


def compare_solubilities(
    spec: StudySpec, subjects: Sequence[Subject], warnings: Sequence[str], execution: Execution
) -> Comparison:
    options = attrs.evolve(spec.fit_options, per_isotherm=False)
    if spec.fit_options.per_isotherm:
        note = "A comparison fits all isotherms together; per_isotherm applies to `fit` alone."
        warnings = [*warnings, note]
    planned = (item for subject in subjects for item in plan(spec, subject, options))
    return run(spec.where, planned, options, execution, warnings)
