"""Fits a study's own model to its solubility data."""

from collections.abc import Sequence

from scfframe.errors import FitError, ScfframeError
from scfframe.fitting.outcome import FitResult, fit_candidate
from scfframe.study.candidates import eos_candidate, usual_parameters
from scfframe.study.spec import StudySpec
from scfframe.study.subjects import Subject


def fit_solubilities(
    spec: StudySpec, subjects: Sequence[Subject], warnings: Sequence[str]
) -> FitResult:
    """With several solutes, one that cannot be fitted is a warning and stops no other."""
    model, options = spec.combination, spec.fit_options
    fits, failures = [], []
    for subject in subjects:
        names = options.parameters
        try:
            names = usual_parameters(subject, model) if names is None else names
            own, skipped = fit_candidate(
                eos_candidate(spec, subject, model, names, options), options
            )
        except ScfframeError as error:
            if len(subjects) == 1:
                raise type(error)(spec.located(error)) from error
            own, skipped = [], [f"{subject.name} was not fitted. {error}"]
        fits += own
        failures += skipped
    if not fits:
        raise FitError(f"{spec.where}: no solute could be fitted. {failures[0]}")
    return FitResult(fits, (*warnings, *failures))
