"""Wertheim's first-order association, in which only a donor and an acceptor site can bond.

    A / (n R T) = sum over sites of x (ln X - X / 2 + 1 / 2),   X_i = 1 / (1 + sum_j x_j D_ij X_j)

X is the fraction of a site that is not bonded, and j runs over the sites of the other kind.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from scfframe.math import Scalar, log, solve, sqrt

_ByComponent = Mapping[int, Scalar]


class Sites(NamedTuple):
    """Of one component. The counts are plain numbers."""

    fraction: Scalar
    donors: float
    acceptors: float


def association_energy(sites: Sequence[Sites], strength: Callable[[int, int], Scalar]) -> Scalar:
    """`strength(i, j)` is D_ij, which includes the density, and is symmetric."""
    donors = {i: each.fraction * each.donors for i, each in enumerate(sites) if each.donors}
    acceptors = {
        i: each.fraction * each.acceptors for i, each in enumerate(sites) if each.acceptors
    }
    if not donors or not acceptors:
        return 0.0
    if len(donors.keys() | acceptors.keys()) == 1:
        (i,) = donors
        return _of_one_component(sites[i], strength(i, i))
    if all(each.donors == each.acceptors for each in sites):
        # A component's donors and acceptors then share one X.
        return 2 * _energy(donors, _solved(donors, donors, lambda unbonded: unbonded, strength))
    # One kind of site fixes the other, so only the rarer kind is solved for.
    few, many = sorted((donors, acceptors), key=len)

    def partners(unbonded: _ByComponent) -> _ByComponent:
        return {j: 1 / (1 + _bonding(j, few, unbonded, strength)) for j in many}

    unbonded = _solved(few, many, partners, strength)
    return _energy(few, unbonded) + _energy(many, partners(unbonded))


def _of_one_component(sites: Sites, strength: Scalar) -> Scalar:
    """X of the rarer site is the root of a quadratic."""
    few, many = sorted((sites.donors, sites.acceptors))
    bonding = sites.fraction * strength
    surplus = 1 + (many - few) * bonding
    rare = 2 / (surplus + sqrt(surplus**2 + 4 * few * bonding))
    common = rare if few == many else 1 / (1 + few * bonding * rare)
    return sites.fraction * (few * _per_site(rare) + many * _per_site(common))


def _solved(
    amounts: _ByComponent,
    others: _ByComponent,
    partners: Callable[[_ByComponent], _ByComponent],
    strength: Callable[[int, int], Scalar],
) -> _ByComponent:
    def balances(unknowns: Sequence[Scalar]) -> list[Scalar]:
        unbonded = dict(zip(amounts, unknowns, strict=True))
        free = partners(unbonded)
        return [X * (1 + _bonding(i, others, free, strength)) - 1 for i, X in unbonded.items()]

    # Each start would be exact if every other site had the same X.
    all_free = dict.fromkeys(others, 1.0)
    start = [2 / (1 + sqrt(1 + 4 * _bonding(i, others, all_free, strength))) for i in amounts]
    return dict(zip(amounts, solve(balances, start, bounds=(0.0, math.inf)), strict=True))


def _bonding(
    i: int, amounts: _ByComponent, unbonded: _ByComponent, strength: Callable[[int, int], Scalar]
) -> Scalar:
    return sum(amount * strength(i, j) * unbonded[j] for j, amount in amounts.items())


def _energy(amounts: _ByComponent, unbonded: _ByComponent) -> Scalar:
    return sum(amounts[i] * _per_site(X) for i, X in unbonded.items())


def _per_site(X: Scalar) -> Scalar:
    return log(X) + 0.5 * (1 - X)
