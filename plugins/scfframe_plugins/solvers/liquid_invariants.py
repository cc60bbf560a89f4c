"""What a solver of `LiquidFluidProblem` must satisfy.

It is tried on an invented oil in a gas like CO2. Stability is judged on a grid of compositions,
apart from the solver's own test.
"""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from hypothesis import strategies as st

from scfframe import Binary, Combination, Component, hookimpl
from scfframe.interfaces import Floats, LiquidFluidProblem, SolidFluidSolution
from scfframe.testing import expect, expect_close, for_all

_COMPONENTS = (
    Component("gas", Tc=304.12, Pc=7.374e6, omega=0.225),
    Component("oil", Tc=800.0, Pc=1.3e6, omega=1.1),
    Component("cosolvent", Tc=513.9, Pc=6.15e6, omega=0.645),
)
_CASES = st.fixed_dictionaries(
    {"T": st.integers(285, 370), "MPa": st.integers(2, 60), "k": st.sampled_from([0.12, 0.06, 0.0])}
)
_MIXED = st.fixed_dictionaries(
    {
        "T": st.integers(305, 330),
        "MPa": st.integers(15, 40),
        "k": st.just(0.12),
        "cosolvent": st.sampled_from([0.03, 0.0, 0.08]),
    }
)
_GRID = 1 / (1 + np.exp(np.outer(np.linspace(-30, 10, 801), [1, -1])))


class _Case:
    def __init__(
        self, T: float, MPa: float, k: float, cosolvent: float = 0, order: Sequence[int] = (0, 1)
    ) -> None:
        binaries = [Binary(("gas", "oil"), "k", k), Binary(("gas", "cosolvent"), "k", 0.09)]
        self.fluid = Combination("peng-robinson").bind([_COMPONENTS[i] for i in order], binaries)
        self.T, self.P, self.solute = float(T), 1e6 * MPa, order.index(1)
        self.solvent = np.array([[1 - cosolvent, 0.0, cosolvent]])[:, list(order)]

    def solve(self, solver: Any) -> SolidFluidSolution:
        problem = LiquidFluidProblem(np.array([self.P]), self.solvent, self.solute, True, True)
        found: SolidFluidSolution = solver.solve(self.fluid.at(np.array([self.T])), problem)
        return found

    def ln_f(self, x: Floats) -> Floats:
        ln_phi = self.fluid.at(np.full(len(x), self.T)).phase(self.P, x).ln_phi
        return np.asarray(np.log(np.maximum(x, 1e-300)) + ln_phi)

    def coexisting(self, found: SolidFluidSolution) -> Floats:
        """The fluid and the liquid, which must be there, at equal fugacities."""
        expect(found.status == "ok", f"The status is '{found.status[0]}'.")
        assert found.tie_lines is not None
        (pair,), present = found.tie_lines.x, self.solvent[0] > 0
        present[self.solute] = True
        lean, rich = self.ln_f(pair)[:, present]
        expect_close("ln f in the liquid", rich, lean, 1e-6)
        return np.asarray(pair)


def saturated_or_miscible(solver: Any) -> None:
    """The two phases share a plane that no composition lies below; or no composition splits."""

    @for_all(_CASES)
    def _(drawn: dict[str, Any]) -> None:
        case = _Case(**drawn)
        found, ln_f = case.solve(solver), case.ln_f(_GRID)
        if found.status[0] == "miscible":
            expect(np.diff(ln_f[:, 1] - ln_f[:, 0]) > -1e-4, "It splits, and is called miscible.")
            expect(np.isnan(found.y), f"It is miscible, but y is {found.y[0]:.6g}.")
            return
        pair = case.coexisting(found)
        expect(found.y[0] == pair[0, 1] < pair[1, 1], "y is not that of the leaner phase.")
        distance = (_GRID * (ln_f - case.ln_f(pair)[0])).sum(axis=1)
        expect(distance > -1e-6, f"The fluid {_GRID[distance.argmin()]} is more stable.")


def cosolvent_in_any_order(solver: Any) -> None:
    """The fluid keeps its solvent ratio, at equal fugacities, in any order of the components."""

    @for_all(_MIXED)
    def _(drawn: dict[str, Any]) -> None:
        answers = []
        for order in itertools.permutations(range(3)):
            case = _Case(**drawn, order=order)
            found = case.solve(solver)
            pair, present = case.coexisting(found), case.solvent[0] > 0
            expect_close("The solvent", pair[0, present] / (1 - found.y), case.solvent[0, present])
            answers.append(np.log(found.y[0]))
        expect_close("ln y", np.array(answers), answers[0], 1e-6)


def exact_sensitivities(solver: Any) -> None:
    """If it gives the derivative of ln y by k, that is the slope between two solutions."""

    @for_all(_MIXED)
    def _(drawn: dict[str, Any]) -> None:
        low, here, high = (
            _Case(**drawn | {"k": drawn["k"] + step}, order=(0, 1, 2)).solve(solver)
            for step in (-1e-4, 0.0, 1e-4)
        )
        if here.sensitivities is not None:
            slope = np.log(high.y_lowest_root / low.y_lowest_root) / 2e-4
            expect_close("d ln y / d k", here.sensitivities[1], slope, 1e-4)


@hookimpl
def scfframe_invariants(model: Any) -> list[Callable[[Any], None]]:
    if getattr(model, "problem", None) != LiquidFluidProblem.kind:
        return []
    return [saturated_or_miscible, cosolvent_in_any_order, exact_sensitivities]
