"""What a solver of melting lines must satisfy.

It is tried on CO2 and an invented solid like naphthalene. Stability is judged on a grid of
compositions, apart from the solver's own test.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from hypothesis import strategies as st

from scfframe import Binary, Combination, Component, Study, hookimpl
from scfframe.interfaces import ATMOSPHERE, MeltingProblem, MeltingSolution, R
from scfframe.testing import expect, expect_close, for_all
from scfframe_plugins.melting.equations import fractions

_GAS = Component("gas", Tc=304.12, Pc=7.374e6, omega=0.225)
_ENTHALPY = 19e3
_PRESSURES = np.array([ATMOSPHERE, 2e5, 1e6, 4e6, 8e6, 15e6, 30e6, 60e6])
_CASES = st.fixed_dictionaries(
    {"Tm": st.sampled_from([353, 420, 320]), "k": st.sampled_from([0.1, 0.14])}
)


@functools.cache
def _solved(solver: Any, Tm: float, k: float) -> tuple[MeltingProblem, MeltingSolution]:
    melting = {"Tm": float(Tm), "fusion_enthalpy": _ENTHALPY, "fusion_volume": 19e-6}
    fluid = Study(
        solvent=_GAS,
        solute=Component("solid", None, None, Tc=748.4, Pc=4.05e6, omega=0.3, **melting),
        binaries=Binary(("gas", "solid"), "k", k),
        model=Combination("peng-robinson", solid="melting-curve"),
    ).fluid()
    problem = MeltingProblem(_PRESSURES, fluid.at, fluid.ln_solid_fugacity, 217.0)
    return problem, solver.solve(fluid.at(np.full(len(_PRESSURES), Tm)), problem)


def three_phases_are_an_equilibrium(solver: Any) -> None:
    """Melt and gas are distinct and stable, and all three phases have equal fugacities."""

    @for_all(_CASES)
    def _(case: dict[str, float]) -> None:
        problem, found = _solved(solver, **case)
        ok = found.status == "ok"
        expect(ok[:4], "There is no line up to 4 MPa.")
        expect(found.reason[~ok] != "", "A point with no answer has no reason.")
        trials = fractions(np.linspace(-14, 8, 441))
        for T, P, x, y in zip(found.T[ok], problem.P[ok], found.x[ok], found.y[ok], strict=True):
            z = np.array([[x, 1 - x], [1 - y, y], *trials])
            ln_f = np.log(z * P) + problem.fluid_at(np.full(len(z), T)).phase(P, z).ln_phi
            solid = problem.ln_solid_fugacity(problem.fluid_at(np.array([T])), np.array([P]))
            expect(1 - x > y + 1e-6, f"At {P:g} Pa the melt holds no more solute than the gas.")
            expect_close(f"At {P:g} Pa, ln f in the gas", ln_f[1], ln_f[0], 1e-7)
            expect_close(f"At {P:g} Pa, ln f of the solid", solid[0], ln_f[0, 1], 1e-7)
            distance = (z * (ln_f - ln_f[0])).sum(axis=1)
            lowest = z[distance.argmin()]
            expect(distance > -1e-6, f"At {P:g} Pa the fluid {lowest} is more stable.")


def starts_at_the_melting_point(solver: Any) -> None:
    """The pure solid melts at Tm, and a little gas lowers that as van 't Hoff's law says."""

    @for_all(_CASES)
    def _(case: dict[str, float]) -> None:
        found, Tm = _solved(solver, **case)[1], case["Tm"]
        expect_close("pure_T", found.pure_T, Tm, 1e-6)
        ratio = (Tm - found.T[0]) / (R * Tm**2 / _ENTHALPY * found.x[0])
        expect_close("The depression at 1 atm, over the law's", ratio, 1, 0.01)


def one_pressure_alone_gives_the_same(solver: Any) -> None:
    """An answer does not depend on which other pressures are asked for."""

    @for_all(_CASES)
    def _(case: dict[str, float]) -> None:
        problem, found = _solved(solver, **case)
        alone = MeltingProblem(problem.P[5:6], problem.fluid_at, problem.ln_solid_fugacity, 217.0)
        again = solver.solve(problem.fluid_at(np.array([float(case["Tm"])])), alone)
        expect(again.status[0] == found.status[5], f"Alone, the status is '{again.status[0]}'.")
        expect_close("Alone, T", np.nan_to_num(again.T[0]), np.nan_to_num(found.T[5]))


def ends_at_a_critical_point(solver: Any) -> None:
    """At a critical end point the saturated fluid is barely stable, and above it is no line."""
    problem, found = _solved(solver, Tm=353, k=0.1)
    expect(found.end == "critical-end-point", f"The line's end is '{found.end}'.")
    expect((found.status == "ok") == (problem.P < found.end_P), "The line does not stop there.")
    x = np.linspace(0.02, 0.6, 2000)
    fluid, P = problem.fluid_at(np.full(len(x), found.end_T)), np.full(len(x), found.end_P)
    ln_f = np.log(x * P) + fluid.phase(P, np.column_stack([1 - x, x])).ln_phi[:, 1]
    slopes = np.gradient(ln_f, np.log(x))
    expect_close("The least d ln f / d ln x there", slopes.min(), 0.0, 1e-4)
    excess = ln_f[slopes.argmin()] - problem.ln_solid_fugacity(fluid, P)[0]
    expect_close("The critical fluid's ln f less the solid's", excess, 0, 1e-4)


@hookimpl
def scfframe_invariants(model: Any) -> list[Callable[[Any], None]]:
    if getattr(model, "problem", None) != MeltingProblem.kind:
        return []
    return [
        three_phases_are_an_equilibrium,
        starts_at_the_melting_point,
        one_pressure_alone_gives_the_same,
        ends_at_a_critical_point,
    ]
