"""What a solver of `SolidFluidProblem` must satisfy.

Decane stands in for the solute. Its solid is given the fugacity that decane has in the fluid at a
drawn composition, so every problem has a known root.
"""

import itertools
from collections.abc import Sequence

import attrs
import numpy as np
from hypothesis import strategies as st

from scfframe.base.arrays import Floats
from scfframe.interfaces import EquilibriumSolver, SolidFluidProblem, SolidFluidSolution
from scfframe.testing import samples
from scfframe.testing.claims import expect, expect_close, for_all
from scfframe.testing.specimen import EVERY, SampleState, Specimen

Solver = EquilibriumSolver[SolidFluidProblem, SolidFluidSolution]
_SOLUTE = 2


class Saturation:
    def __init__(self, solver: Solver) -> None:
        self.solver, self.subject = solver, Specimen(*samples.usual_models(), {})

    def states(self) -> st.SearchStrategy[SampleState]:
        """Dense CO2 with up to 10 % of ethanol and 0.5 % of the solute, which is one phase."""
        return st.builds(
            SampleState,
            T=st.integers(305, 330).map(float),
            P=st.integers(15, 40).map(lambda MPa: 1e6 * MPa),
            amounts=st.tuples(st.just(100_000), st.integers(0, 10_000), st.integers(1, 500)),
            root=st.just("stable"),
            binary=st.just({}),
        )

    def problem(self, state: SampleState, order: Sequence[int] = EVERY) -> SolidFluidProblem:
        x = state.x
        ln_phi = self.subject.phases(state, x).ln_phi[:, _SOLUTE]
        solvent = np.array([x[0], x[1], 0.0]) / (1 - x[_SOLUTE])
        masses = np.array([self.subject.components[i]["molar_mass"] for i in order])
        return SolidFluidProblem(
            P=np.array([state.P]),
            solvent=solvent[None, list(order)],
            solute=order.index(_SOLUTE),
            ln_solid_fugacity=ln_phi + np.log(x[_SOLUTE] * state.P),
            molar_masses=masses,
        )

    def solve(
        self, state: SampleState, problem: SolidFluidProblem, order: Sequence[int] = EVERY
    ) -> SolidFluidSolution:
        return self.solver.solve(self.subject.batch(state, 1, order), problem)


def equal_fugacity(saturation: Saturation) -> None:
    """It finds the y at which the solute's fugacity is the solid's, and says if it was tested."""

    @for_all(saturation.states())
    def _(state: SampleState) -> None:
        for stability, status in ((False, "unchecked"), (True, "ok")):
            problem = attrs.evolve(saturation.problem(state), stability=stability)
            found = saturation.solve(state, problem)
            expect(found.status == status, f"The status is '{found.status[0]}', not '{status}'.")
            expect_close("ln y", np.log(found.y[0]), np.log(state.x[_SOLUTE]))
            expect_close("ln y_lowest_root", _ln_lowest(found), np.log(found.y))


def permutation(saturation: Saturation) -> None:
    """The order of the components changes nothing."""

    @for_all(saturation.states())
    def _(state: SampleState) -> None:
        usual = _ln_lowest(saturation.solve(state, saturation.problem(state)))
        for order in itertools.permutations(EVERY):
            found = saturation.solve(state, saturation.problem(state, order), order)
            expect_close(f"In the order {order}, ln y", _ln_lowest(found), usual)


def no_solubility_when_molten(saturation: Saturation) -> None:
    """At or above the melting point the status is no-solid and y is missing."""

    @for_all(saturation.states())
    def _(state: SampleState) -> None:
        problem = attrs.evolve(saturation.problem(state), molten=np.array([True]))
        found = saturation.solve(state, problem)
        expect(found.status == "no-solid", f"The status is '{found.status[0]}'.")
        expect(np.isnan(found.y), f"y is {found.y[0]:.6g}.")


PROPERTIES = (equal_fugacity, permutation, no_solubility_when_molten)


def _ln_lowest(solution: SolidFluidSolution) -> Floats:
    return np.log(solution.y_lowest_root)
