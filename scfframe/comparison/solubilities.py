"""Compares models on a study's solubility data."""

from collections import Counter
from collections.abc import Sequence

import attrs

from scfframe.comparison.execution import Execution, run
from scfframe.comparison.plan import plan
from scfframe.comparison.ranking import Comparison
from scfframe.errors import FitError
from scfframe.study.spec import StudySpec
from scfframe.study.subjects import Subject


def compare_solubilities(
    spec: StudySpec, subjects: Sequence[Subject], warnings: Sequence[str], execution: Execution
) -> Comparison:
    options = attrs.evolve(spec.fit_options, per_isotherm=False)
    if spec.fit_options.per_isotherm:
        note = "A comparison fits all isotherms together; per_isotherm applies to `fit` alone."
        warnings = [*warnings, note]
    planned = [item for subject in subjects for item in plan(spec, subject, options)]
    comparison = run(planned, options, execution, warnings)
    if not comparison.fits:
        reasons = Counter(skipped.reason for skipped in comparison.skipped).most_common(2)
        why = " ".join(reason for reason, _ in reasons) or "[compare] leaves nothing to try."
        raise FitError(f"{spec.where}: no model could be fitted. {why}")
    return comparison
