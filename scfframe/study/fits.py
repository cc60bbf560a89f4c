"""Fits a study's own model to its data."""

from collections.abc import Callable, Sequence
from typing import Any

from scfframe.base.notes import Note
from scfframe.errors import FitError, ScfframeError
from scfframe.fitting.outcome import FitResult, fit_candidate
from scfframe.fitting.problem import Candidate
from scfframe.study.measured import DataSet
from scfframe.study.spec import StudySpec


def fit_all(spec: StudySpec, sets: Sequence[DataSet], warnings: Sequence[str]) -> FitResult:
    return fit_each(spec, sets, lambda each: each.own_candidate(), warnings)


def fit_each(
    spec: StudySpec,
    subjects: Sequence[Any],
    candidate: Callable[[Any], Candidate],
    warnings: Sequence[str],
) -> FitResult:
    """With several subjects, one that cannot be fitted is a warning and stops no other."""
    fits, failures = [], []
    for subject in subjects:
        try:
            own, skipped = fit_candidate(candidate(subject), spec.fit_options)
        except ScfframeError as error:
            if len(subjects) == 1:
                raise type(error)(spec.located(error)) from error
            text = f"{subject.name} was not fitted. {error}"
            own, skipped = [], [Note(text, "not-fitted", subject.name)]
        fits += own
        failures += skipped
    if not fits:
        raise FitError(f"{spec.where}: nothing could be fitted. {failures[0]}")
    return FitResult(fits, (*warnings, *failures))
