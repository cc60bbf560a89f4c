"""What the solvers must satisfy, on CO2, ethanol and decane.

Stability is judged by brute force on a grid of compositions, apart from any solver's own test.
"""

import functools
import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from hypothesis import strategies as st

from scfframe.base.arrays import Floats
from scfframe.interfaces import BoundaryProblem, FlashProblem, FluidBatch, IsothermProblem
from scfframe.interfaces.solvers import SolidFluidProblem, SolidFluidSolution
from scfframe.interfaces.vle import SolidLiquidVapourProblem
from scfframe.testing.claims import expect, expect_close, over
from scfframe.testing.specimen import EVERY, SampleState, Specimen, equation_for
from scfframe.thermo.system import mixing_rule

_PAIR = (0, 1)
_SOLUTE = 2


def _states(
    T: range, k: range, amounts: Sequence[tuple[int, int]], bar: range = range(1, 2)
) -> Any:
    return st.builds(
        SampleState,
        T=st.sampled_from(T).map(float),
        P=st.sampled_from(bar).map(lambda value: 1e5 * value),
        amounts=st.tuples(*itertools.starmap(st.integers, amounts)),
        root=st.just("stable"),
        binary=st.sampled_from(k).map(lambda percent: {"k:CO2/ethanol": percent / 100}),
    )


_ANY = _states(range(280, 400), range(15), [(1, 400), (1, 50), (0, 10)], range(5, 150))
_LEAN = _states(range(280, 350), range(8), [(1, 50), (40, 50), (0, 0)], range(5, 150))
"""Too little CO2 for a critical point or a second liquid, so an answer must be found."""
_DENSE = _states(
    range(305, 331), range(1), [(100_000, 100_000), (0, 10_000), (1, 500)], range(150, 401, 10)
)
"""Dense CO2 with up to 10 % of ethanol and 0.5 % of decane, which is one phase."""


@functools.cache
def _subject() -> Specimen:
    eos = equation_for("cubic")
    return Specimen(eos, mixing_rule(eos), {})


@functools.cache
def _grid(size: int) -> Floats:
    shares = 1 / (1 + np.exp(-np.linspace(-8, 8, 301 if size == 2 else 61)))
    if size == 2:
        return np.stack([shares, 1 - shares], axis=1)
    return np.array([(a, (1 - a) * b, (1 - a) * (1 - b)) for a in shares for b in shares])


def _expect_status(found: Any, status: str) -> None:
    expect(found.status == status, f"The status is '{found.status[0]}', not '{status}'.")


def _expect_equilibrium(fluid: FluidBatch, P: float, x: Floats) -> None:
    """Distinct phases, with equal fugacities, and no composition below their tangent plane."""
    expect_close("The sum of the mole fractions", x.sum(axis=1), 1.0)
    phases = fluid.take(np.zeros(len(x), dtype=np.intp)).phase(P, x)
    potentials = np.log(np.maximum(x, 1e-100)) + phases.ln_phi
    for other in potentials[1:]:
        expect_close("ln(f / P) of one phase", other[x[0] > 0], potentials[0, x[0] > 0])
    for i, j in itertools.combinations(range(len(x)), 2):
        apart = np.abs(x[i] - x[j]).max() + abs(np.log(phases.volume[i] / phases.volume[j]))
        expect(apart > 1e-6, "Two phases are the same.")
    trials = _grid(fluid.size)
    ln_phi = fluid.take(np.zeros(len(trials), dtype=np.intp)).phase(P, trials).ln_phi
    distance = (trials * (np.log(trials) + ln_phi - potentials[0])).sum(axis=1)
    expect(distance > -1e-8, f"The phase {trials[distance.argmin()]} is below the tangent plane.")


@over(_ANY)
def boundary_is_an_equilibrium(solver: Any, state: SampleState) -> None:
    """A point that is ok has distinct phases, equal fugacities and no lower tangent plane."""
    fluid = _subject().batch(state, 1)
    found = solver.solve(fluid, BoundaryProblem(state.x[None]))
    if found.status[0] == "ok":
        _expect_equilibrium(fluid, found.P[0], np.array([state.x, found.incipient[0]]))
    else:
        expect(found.reason[0] != "", f"The status '{found.status[0]}' has no reason.")


@over(_LEAN)
def boundary_is_found(solver: Any, state: SampleState) -> None:
    """Far from a critical point there is an answer, whatever the order of the components."""
    pressures = []
    for order in (EVERY, EVERY[::-1]):
        problem = BoundaryProblem(state.x[None, list(order)])
        found = solver.solve(_subject().batch(state, 1, order), problem)
        _expect_status(found, "ok")
        pressures.append(found.P[0])
    expect_close("In reverse order, ln P", *np.log(pressures))


@over(_ANY | _LEAN)
def flash_is_an_equilibrium(solver: Any, state: SampleState) -> None:
    """The phases are stable, and together they hold the feed."""
    fluid = _subject().batch(state, 1)
    found = solver.solve(fluid, FlashProblem(np.array([state.P]), state.x[None]))
    if found.status[0] == "failed":
        expect(state.amounts[2] > 0, "It failed for two components, which form no third fluid.")
    elif found.status[0] == "one-phase":
        _expect_equilibrium(fluid, state.P, state.x[None])
    else:
        _expect_equilibrium(fluid, state.P, found.x[0])
        share = found.share[0]
        expect(0 < share < 1, f"The second phase's share is {share}.")
        expect_close("The feed", np.array([1 - share, share]) @ found.x[0], state.x)


@over(_states(range(310, 460, 70), range(0, 8, 7), [(1, 1), (1, 1)]))
def isotherm_reaches_the_critical_point(solver: Any, state: SampleState) -> None:
    """Above CO2's critical temperature the stable curve ends where the fluid is barely stable."""
    fluid = _subject().batch(state, 1, _PAIR)
    (curve,) = solver.solve(fluid, IsothermProblem(points=11))
    expect(len(curve.critical_x) == 1, f"There are {len(curve.critical_x)} critical points.")
    x, P, bubbles = curve.critical_x[0], curve.critical_P[0], curve.bubbles
    expect(bubbles.found == (curve.x < x), "The bubble points do not end at the critical point.")
    dn = np.asarray(fluid.phase(P, np.array([[x, 1 - x]]), derivatives=True).ln_phi_dn)
    expect_close("d ln f / d ln x there", 1 + x * (dn[0, 0, 0] - dn[0, 0, 1]), 0.0, 1e-4)
    last = bubbles.found.sum() - 1
    liquid = curve.x[last], 1 - curve.x[last]
    _expect_equilibrium(fluid, bubbles.P[last], np.array([liquid, bubbles.incipient[last]]))


@over(_states(range(270, 305, 10), range(11, 15), [(1, 1), (1, 1)]))
def three_phases_are_an_equilibrium(solver: Any, state: SampleState) -> None:
    """With a large k, two liquids and a vapour are found, and they are stable."""
    fluid = _subject().batch(state, 1, _PAIR)
    found = solver.solve(fluid, IsothermProblem())
    _expect_status(found, "ok")
    _expect_equilibrium(fluid, found.P[0], np.stack([found.x[0], 1 - found.x[0]], axis=1))


@over(_states(range(290, 320), range(8), [(1, 50), (40, 50)]))
def solid_is_in_equilibrium(solver: Any, state: SampleState) -> None:
    """The liquid is at its bubble point, and its solute has the fugacity of the solid."""

    def ln_solid_fugacity(fluid: FluidBatch, P: Floats) -> Floats:
        return np.asarray(np.log(0.1) + (fluid.T - 280) / 15 + 0.02 * P / 1e6, dtype=float)

    fluid = _subject().batch(state, 1, (0, 2, 1))
    found = solver.solve(fluid, SolidLiquidVapourProblem(ln_solid_fugacity, x=state.x[:1]))
    _expect_status(found.bubbles, "ok")
    P, liquid = found.bubbles.P, found.liquid
    _expect_equilibrium(fluid, P[0], np.vstack([liquid, found.bubbles.incipient]))
    ln_f = np.log(liquid[:, 1] * P) + fluid.phase(P, liquid).ln_phi[:, 1]
    expect_close("The solute's ln f", ln_f, ln_solid_fugacity(fluid, P))
    expect_close("The solute-free fraction", liquid[0, 0] / (1 - liquid[0, 1]), state.x[0])


def _saturated(
    solver: Any, state: SampleState, order: Sequence[int] = EVERY, **options: Any
) -> SolidFluidSolution:
    """Decane is the solute. Its solid has the fugacity that it has in `state`, which is a root."""
    x, subject = state.x, _subject()
    ln_f = subject.phases(state, x).ln_phi[:, _SOLUTE] + np.log(x[_SOLUTE] * state.P)
    solvent = np.array([[x[0], x[1], 0.0]])[:, list(order)] / (1 - x[_SOLUTE])
    options["molar_masses"] = np.array([subject.components[i]["molar_mass"] for i in order])
    problem = SolidFluidProblem(np.array([state.P]), solvent, order.index(_SOLUTE), ln_f, **options)
    found: SolidFluidSolution = solver.solve(subject.batch(state, 1, order), problem)
    return found


@over(_DENSE)
def equal_fugacity(solver: Any, state: SampleState) -> None:
    """It finds the y at which the solute's fugacity is the solid's, and says if it was tested."""
    for stability, status in ((False, "unchecked"), (True, "ok")):
        found = _saturated(solver, state, stability=stability)
        _expect_status(found, status)
        expect_close("ln y", np.log(found.y[0]), np.log(state.x[_SOLUTE]))
        expect_close("ln y_lowest_root", np.log(found.y_lowest_root), np.log(found.y))


@over(_DENSE)
def permutation(solver: Any, state: SampleState) -> None:
    """The order of the components changes nothing."""
    usual = _saturated(solver, state).y_lowest_root
    for order in itertools.permutations(EVERY):
        found = _saturated(solver, state, order).y_lowest_root
        expect_close(f"In the order {order}, ln y", np.log(found), np.log(usual))


@over(_DENSE)
def no_solubility_when_molten(solver: Any, state: SampleState) -> None:
    """At or above the melting point the status is no-solid and y is missing."""
    found = _saturated(solver, state, molten=np.array([True]))
    _expect_status(found, "no-solid")
    expect(np.isnan(found.y), f"y is {found.y[0]:.6g}.")


PROPERTIES: dict[str, tuple[Callable[[Any], None], ...]] = {
    "solid-fluid": (equal_fugacity, permutation, no_solubility_when_molten),
    "bubble-pressure": (boundary_is_an_equilibrium, boundary_is_found),
    "dew-pressure": (boundary_is_an_equilibrium, boundary_is_found),
    "flash": (flash_is_an_equilibrium,),
    "isotherm": (isotherm_reaches_the_critical_point,),
    "three-phase": (three_phases_are_an_equilibrium,),
    "solid-liquid-vapour": (solid_is_in_equilibrium,),
}
