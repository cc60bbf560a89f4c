"""Vectors and matrices of traced values, as the compiled solvers use them."""

import functools
from collections.abc import Sequence

import numpy as np

from scfframe.interfaces import TracedFluid, TracedPhase
from scfframe.math import Scalar, exp, log, maximum, minimum, where

Scalars = Sequence[Scalar]


def dot(first: Scalars, second: Scalars) -> Scalar:
    return sum(a * b for a, b in zip(first, second, strict=True))


def minus(first: Scalars, second: Scalars) -> list[Scalar]:
    return [a - b for a, b in zip(first, second, strict=True)]


def either(condition: Scalar, if_true: Scalars, if_false: Scalars) -> list[Scalar]:
    return [where(condition, a, b) for a, b in zip(if_true, if_false, strict=True)]


def largest(values: Scalars) -> Scalar:
    return functools.reduce(maximum, map(abs, values))


def clip(value: Scalar, bound: float) -> Scalar:
    return maximum(minimum(value, bound), -bound)


def normalised(ln_K: Scalars, z: Scalars = ()) -> tuple[list[Scalar], list[Scalar]]:
    """Mole fractions in proportion to K z, or to K alone, and the ln K that give them."""
    amounts = [share * exp(u) for share, u in zip(z or [1.0] * len(ln_K), ln_K, strict=True)]
    total = sum(amounts)
    return [a * (1 / total) for a in amounts], [u - log(total) for u in ln_K]


def with_solute(s: Scalar, solvent: Scalars, solute: int) -> list[Scalar]:
    """The mole fractions at which ln(y / (1 - y)) of the solute is s."""
    rest = 1 / (1 + exp(s))
    return [exp(s) * rest if i == solute else z * rest for i, z in enumerate(solvent)]


def hessian(phase: TracedPhase, w: Scalars) -> list[list[Scalar]]:
    """[i][j] is d(ln w_i + ln phi_i)/d(ln w_j)."""
    places = range(len(w))
    return [[float(i == j) + phase.ln_phi_dn[i][j] * w[j] for j in places] for i in places]


def eliminate(matrix: Sequence[Scalars], right: Scalars) -> list[Scalar]:
    """Gauss-Jordan elimination. A stable phase has only positive pivots."""
    rows = [[*row, value] for row, value in zip(matrix, right, strict=True)]
    for k in range(len(rows)):
        pivot = [entry * (1 / abs(rows[k][k])) for entry in rows[k]]
        rows = [minus(row, [row[k] * entry for entry in pivot]) for row in rows]
        rows[k] = pivot
    return [row[-1] for row in rows]


def pushes(fluid: TracedFluid, w: Scalars, new: TracedPhase, old: TracedPhase) -> list[Scalar]:
    """How each parameter moves the phase `new`, of fractions w, off the tangent plane of `old`."""
    units = np.eye(fluid.binary_count).tolist()
    return [dot(w, minus(new.ln_phi_rate(binary=u), old.ln_phi_rate(binary=u))) for u in units]
