"""The residual Helmholtz energy of a multiparameter reference equation, with density derivatives.

With δ the reduced density and τ the inverse reduced temperature, all but a few terms are

    n τ^t δ^d exp(-g δ^l - τ^m - η (δ - ε)² - β (τ - γ)²)

The others are the non-analytic terms that shape the critical region of CO2 and water (Span and
Wagner, J. Phys. Chem. Ref. Data 25 (1996) 1509).
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from scfframe.base.arrays import Floats

_COEFFICIENTS = ("n", "t", "d", "g", "l", "m", "eta", "epsilon", "beta", "gamma", "b")
_BATCH = 512
"""States at a time, so that the table of states by terms stays in the processor's cache."""


class ResidualEnergy:
    def __init__(self, terms: Sequence[Mapping[str, Any]]) -> None:
        self._critical = [
            {key: values[place] for key, values in group.items() if key != "type"}
            for group in terms
            if group["type"] == "NonAnalytic"
            for place in range(len(group["n"]))
        ]
        groups = [_standard(group) for group in terms if group["type"] != "NonAnalytic"]
        self._columns = {
            key: np.concatenate([group[key] for group in groups]) for key in _COEFFICIENTS
        }

    def derivatives(self, tau: Floats, delta: Floats) -> Floats:
        """Three rows: the energy over RT, δ times its first derivative, and δ² times its second."""
        found = np.empty((3, len(tau)))
        for start in range(0, len(tau), _BATCH):
            part = slice(start, start + _BATCH)
            found[:, part] = self._ordinary(tau[part, None], delta[part, None])
        for term in self._critical:
            # Elsewhere the term is below the rounding of the sum.
            near = term["C"] * (delta - 1) ** 2 + term["D"] * (tau - 1) ** 2 < 45
            if near.any():
                found[:, near] += _non_analytic(term, tau[near], delta[near])
        return found

    def _ordinary(self, tau: Floats, delta: Floats) -> list[Floats]:
        c, ln_delta = self._columns, np.log(delta)
        bell = c["beta"] * (tau - c["gamma"]) ** 2
        of_tau = c["t"] * np.log(tau) - bell
        # Gao's terms for ammonia, and Lemmon's for R125.
        if (own := c["b"] > 0).any():
            of_tau[:, own] += bell[:, own] + 1 / (bell[:, own] + c["b"][own])
        if (own := c["m"] > 0).any():
            of_tau[:, own] -= tau ** c["m"][own]
        decay, offset = c["g"] * np.exp(c["l"] * ln_delta), delta - c["epsilon"]
        terms = c["n"] * np.exp(of_tau) * np.exp(c["d"] * ln_delta - decay - c["eta"] * offset**2)
        # δ times the derivative of each term's logarithm, and δ² times its second derivative.
        slope = c["d"] - c["l"] * decay - 2 * c["eta"] * delta * offset
        bend = -c["d"] - c["l"] * (c["l"] - 1) * decay - 2 * c["eta"] * delta**2
        return [terms.sum(1), (terms * slope).sum(1), (terms * (slope**2 + bend)).sum(1)]


def _standard(group: Mapping[str, Any]) -> dict[str, Floats]:
    size = len(group["n"])
    columns = {key: np.array(group.get(key, np.zeros(size)), dtype=float) for key in _COEFFICIENTS}
    if "g" not in group:
        columns["g"] = (columns["l"] > 0).astype(float)
    if group["type"] == "GaoB":
        columns["eta"] = np.abs(columns["eta"])
    return columns


def _non_analytic(term: Mapping[str, float], tau: Floats, delta: Floats) -> Floats:
    """n Δ^b δ ψ, in the notation of Span and Wagner."""
    A, B, C, a, b, power = (*(term[key] for key in "ABCab"), 1 / (2 * term["beta"]))
    x = np.where(delta == 1, 1e-14, delta - 1)
    square = x**2
    theta = 1 - tau + A * square**power
    theta_1 = 2 * A * power * square**power / x
    theta_2 = theta_1 * (2 * power - 1) / x
    rest = B * square**a
    distance = theta**2 + rest
    first = (2 * theta * theta_1 + 2 * a * rest / x) / distance
    second = (2 * theta_1**2 + 2 * theta * theta_2 + 2 * a * (2 * a - 1) * rest / square) / distance
    value = term["n"] * distance**b * delta * np.exp(-C * square - term["D"] * (tau - 1) ** 2)
    slope = 1 + delta * (b * first - 2 * C * x)
    bend = -1 + delta**2 * (b * (second - first**2) - 2 * C)
    return np.array([value, value * slope, value * (slope**2 + bend)])
