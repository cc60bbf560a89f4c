"""The sums over mole fractions that mixing rules share."""

from collections.abc import Callable, Iterable, Sequence

from scfframe.interfaces import Parameters
from scfframe.math import Scalar


def average(x: Sequence[Scalar], values: Iterable[Scalar]) -> Scalar:
    return sum(fraction * value for fraction, value in zip(x, values, strict=True))


def linear(x: Sequence[Scalar], pure: Sequence[Parameters]) -> dict[str, Scalar]:
    """The mole-fraction average of every parameter."""
    return {name: average(x, (own[name] for own in pure)) for name in pure[0]}


def quadratic(x: Sequence[Scalar], cross: Callable[[int, int], Scalar]) -> Scalar:
    """sum_ij x_i x_j cross(i, j), for a symmetric `cross`."""
    return sum(
        x[i] * sum(x[j] * (cross(i, j) * (1 if i == j else 2)) for j in range(i + 1))
        for i in range(len(x))
    )


def lorentz(first: Scalar, second: Scalar) -> Scalar:
    """The volume of a sphere whose diameter is the mean of those of two others."""
    return (first ** (1 / 3) + second ** (1 / 3)) ** 3 * 0.125
