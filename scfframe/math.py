"""The functions that a model's equations may use. They take plain numbers and traced ones alike."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from scfframe.compiler.graph import Node, Scalar, apply, iterate
from scfframe.compiler.implicit import find_root

__all__ = ["Scalar", "exp", "iterate", "log", "maximum", "minimum", "solve", "sqrt", "where"]


def sqrt(x: Scalar) -> Scalar:
    return _dispatch("sqrt", np.sqrt, x)


def exp(x: Scalar) -> Scalar:
    return _dispatch("exp", np.exp, x)


def log(x: Scalar) -> Scalar:
    """The natural logarithm."""
    return _dispatch("log", np.log, x)


def where(condition: Scalar, if_true: Scalar, if_false: Scalar) -> Scalar:
    """What `if` cannot do on traced values. Combine conditions with `&` and `|`."""
    if isinstance(condition, bool | np.bool_):
        return if_true if condition else if_false
    return _dispatch("where", np.where, condition, if_true, if_false)


def minimum(a: Scalar, b: Scalar) -> Scalar:
    """The smaller value; NaN if `a` is NaN."""
    return where(b < a, b, a)


def maximum(a: Scalar, b: Scalar) -> Scalar:
    """The larger value; NaN if `a` is NaN."""
    return where(b > a, b, a)


def solve(
    equations: Callable[[Any], Any],
    start: Scalar | Sequence[Scalar],
    *,
    bounds: tuple[Scalar, Scalar] = (-np.inf, np.inf),
) -> Any:
    """The unknown at which `equations(unknown)` is zero, by Newton's method from `start`.

    For several unknowns, `start` is a list, and `equations` takes and returns one. They stay
    strictly between the `bounds`. Their derivatives are exact, to any order, whatever the start.
    If Newton's method does not converge they are NaN, and so the point is reported as failed.
    It takes single numbers and traced values, but not a column of points.
    """
    if isinstance(start, Node) or np.isscalar(start):
        return find_root(lambda unknowns: [equations(unknowns[0])], [start], bounds)[0]
    return find_root(equations, list(start), bounds)


def _dispatch(operation: str, numeric: Any, *operands: Scalar) -> Scalar:
    if any(isinstance(operand, Node) for operand in operands):
        return apply(operation, *operands)
    return numeric(*operands)
