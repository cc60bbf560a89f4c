"""Compares models on a study's solubility data."""

from collections.abc import Sequence

from scfframe.comparison.execution import Execution
from scfframe.comparison.plan import compare
from scfframe.comparison.ranking import Comparison
from scfframe.study.measured_solubility import MeasuredSolubility
from scfframe.study.spec import StudySpec
from scfframe.study.subjects import Subject


def compare_solubilities(
    spec: StudySpec, subjects: Sequence[Subject], warnings: Sequence[str], execution: Execution
) -> Comparison:
    return compare(spec, [MeasuredSolubility.of(spec, s) for s in subjects], warnings, execution)
