"""The functions that a model's equations may use. They take plain numbers and traced ones alike."""

from typing import Any

import numpy as np

from scfframe.compiler.graph import Node, Scalar, apply
from scfframe.compiler.loops import iterate

__all__ = ["Scalar", "exp", "iterate", "log", "maximum", "minimum", "sqrt", "where"]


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


def _dispatch(operation: str, numeric: Any, *operands: Scalar) -> Scalar:
    if any(isinstance(operand, Node) for operand in operands):
        return apply(operation, *operands)
    return numeric(*operands)
