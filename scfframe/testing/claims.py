"""How a property draws its cases and states what it expects."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from hypothesis import HealthCheck, Phase, Verbosity, given, settings
from hypothesis.strategies import SearchStrategy
from numpy.typing import ArrayLike

Case = TypeVar("Case")
Subject = TypeVar("Subject")

_SETTINGS = settings(
    max_examples=30,
    derandomize=True,
    database=None,
    deadline=None,
    phases=[Phase.generate, Phase.shrink],
    report_multiple_bugs=False,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.filter_too_much],
    verbosity=Verbosity.quiet,
)


def for_all(cases: SearchStrategy[Case]) -> Callable[[Callable[[Case], None]], None]:
    """A decorator that tries a claim at once, and names the smallest case in which it fails."""

    def run(claim: Callable[[Case], None]) -> None:
        @_SETTINGS
        @given(cases)
        def attempt(case: Case) -> None:
            try:
                with np.errstate(all="ignore"):
                    claim(case)
            except AssertionError as error:
                raise AssertionError(f"{error} Smallest failing state: {case}.") from None

        attempt()

    return run


def over(
    cases: SearchStrategy[Any] | Callable[[Any], SearchStrategy[Any]],
) -> Callable[[Callable[[Subject, Any], None]], Callable[[Subject], None]]:
    """Makes a claim about a subject in one case an invariant. `cases` may depend on the subject."""

    def decorate(claim: Callable[[Subject, Any], None]) -> Callable[[Subject], None]:
        @functools.wraps(claim)
        def invariant(subject: Subject) -> None:
            for_all(cases(subject) if callable(cases) else cases)(functools.partial(claim, subject))

        return invariant

    return decorate


def expect(holds: Any, otherwise: str) -> None:
    """Like `assert`, which `python -O` would skip."""
    if not np.all(holds):
        raise AssertionError(otherwise)


def expect_close(what: str, found: ArrayLike, expected: ArrayLike, tolerance: float = 1e-8) -> None:
    """`tolerance` is absolute below 1 and relative above it. NaN is close to nothing."""
    if not np.allclose(found, expected, rtol=tolerance, atol=tolerance):
        raise AssertionError(f"{what} is {_spell(found)}, and should be {_spell(expected)}.")


def _spell(values: ArrayLike) -> str:
    numbers = ", ".join(f"{value:.9g}" for value in np.ravel(values))
    return f"[{numbers}]" if np.ndim(values) else numbers
