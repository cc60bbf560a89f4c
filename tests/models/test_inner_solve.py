"""`scfframe.math.solve`, and powers and roots at the edge of their range."""

import math

import numpy as np
import pytest
from scipy.special import lambertw

from models.model_cases import CO2, ETHANOL, fluid, phase
from scfframe import ClapeyronCurve, Combination, Component, Study
from scfframe.compiler import kernel
from scfframe.compiler.derivatives import partial
from scfframe.compiler.expansion import expand
from scfframe.compiler.graph import ancestry, substitute, variables
from scfframe.errors import PluginError
from scfframe.math import exp, maximum, solve, sqrt, where
from scfframe_plugins.eos.peng_robinson import PengRobinson

POINTS = np.linspace(0.2, 3.0, 11)


def derivatives(function, order, points=POINTS):
    (x,) = variables(1)
    results = [function(x)]
    for _ in range(order):
        results.append(partial(results[-1], x))
    return kernel.compile_kernel([x], results)(len(points), [np.asarray(points, dtype=float)])


def test_one_unknown_has_exact_derivatives_to_the_fourth():
    found = derivatives(lambda x: solve(lambda w: w * exp(w) - x, 1.0), 4)
    w = lambertw(POINTS).real
    numerators = [1, -(w + 2), 2 * w**2 + 8 * w + 9, -(6 * w**3 + 36 * w**2 + 79 * w + 64)]
    expected = [p * np.exp(-n * w) / (1 + w) ** (2 * n - 1) for n, p in enumerate(numerators, 1)]
    assert found == pytest.approx(np.array([w, *expected]), rel=1e-12)


def three_unknowns(x):
    """The first equation lacks the first unknown, so the elimination must pivot."""
    a, b, c = solve(lambda u: [u[1] * u[2] - x**3, u[0] - u[1] ** 2, u[2] - x * u[1]], [x, 1, 1])
    return a + b * c


def nested(x):
    return solve(lambda u: solve(lambda v: v**2 - u, 1.0, bounds=(0, math.inf)) - x, 2 * x**2)


@pytest.mark.parametrize(
    ("implicit", "explicit"), [(three_unknowns, lambda x: x**2 + x**3), (nested, lambda x: x**2)]
)
def test_several_unknowns_and_nested_solves(implicit, explicit):
    assert derivatives(implicit, 3) == pytest.approx(derivatives(explicit, 3), abs=1e-9)
    assert implicit(1.7) == pytest.approx(explicit(1.7), rel=1e-14)


def test_bounds_keep_a_step_from_overshooting():
    def reciprocal(x, **options):
        return solve(lambda u: 1 / u - x, 50.0, **options)

    assert np.isnan(derivatives(reciprocal, 0)).all()
    assert derivatives(lambda x: reciprocal(x, bounds=(0, 99)), 0)[0] == pytest.approx(1 / POINTS)


@pytest.mark.parametrize(
    "hopeless",
    [
        lambda x: solve(lambda u: u**2 + x, 1.0),
        lambda x: solve(lambda u: x / (u - 1), 1 + 1e-12),
        lambda x: solve(lambda u: sqrt(u) + x, 0.0),
        lambda x: solve(lambda u: u - x, 10.0, bounds=(5, 20)),
        lambda x: solve(lambda u: [u[0] + u[1] - x, u[0] + u[1]], [1, 1])[0],
    ],
)
def test_no_root_gives_no_number(hopeless):
    assert np.isnan(derivatives(hopeless, 0)).all()
    assert math.isnan(hopeless(1.0))


def test_a_row_that_fails_leaves_its_neighbours_alone():
    values, slopes = derivatives(lambda x: solve(lambda u: u**2 - x, 1.0), 1, [4, -1, 9])
    np.testing.assert_allclose([values, slopes], [[2, np.nan, 3], [1 / 4, np.nan, 1 / 6]])


def test_copies_of_a_solve_share_one_loop():
    x, y = variables(2)
    root = solve(lambda u: u**3 - x, 1.0)
    copies = [substitute([each], [x], [y])[0] for each in (root, partial(root, x))]
    assert [node.operation for node in ancestry(expand(copies))].count("loop") == 1


def test_the_equations_are_counted():
    with pytest.raises(PluginError, match="one equation for each unknown, and got 1 for 2"):
        solve(lambda u: [u[0]], [1.0, 1.0])


class Roundabout(PengRobinson):
    """Its energy is a root, which has to be differentiated in the density and the amounts."""

    def residual_helmholtz(self, T, V, n, mixed):
        scale = 1e5 * sum(n)
        target = super().residual_helmholtz(T, V, n, mixed) / scale
        return scale * solve(lambda u: u + u**3 - (target + target**3), 0.5 * target)


def test_an_equation_with_an_inner_solve_is_solved_like_any_other():
    roundabout, plain = (
        Study(solvent="CO2", cosolvent="ethanol", model=Combination(eos))
        .bubble_pressure(313, 0.4)
        .P
        for eos in (Roundabout(), "peng-robinson")
    )
    assert roundabout == pytest.approx(plain, rel=1e-9)


class OnlyWhenHot(PengRobinson):
    """The inner solve has no root below 320 K, and is not needed below 300 K."""

    def kappa(self, T, component):
        root = solve(lambda u: u**2 - (T - 320) / 100, 1.0)
        return where(T < 300, 0.7, maximum(0.1, root))


def test_a_branch_cannot_turn_a_failed_solve_into_a_number():
    found = phase(fluid(OnlyWhenHot(), [CO2, ETHANOL]), [290, 310, 330], 2e7, [0.9, 0.1])
    assert np.isfinite(found.ln_phi).all(axis=1).tolist() == [True, False, True]
    curve = {"sublimation_pressure": ClapeyronCurve(12.1, 4397.6), "solid_volume": 1.4e-4}
    solid = Component("solid", Tc=869.3, Pc=3.12e6, omega=0.35, **curve)
    study = Study(solvent="CO2", solute=solid, model=Combination(OnlyWhenHot()))
    assert study.solubility(310, 2e7).status == "failed"


@pytest.mark.parametrize(
    ("function", "at_zero"),
    [
        (lambda x: x**2.5, [0, 0, 0]),
        (lambda x: x * x**1.5, [0, 0, 0]),
        (lambda x: x + x**1.25 * x**1.75, [0, 1, 0]),
    ],
)
def test_fractional_powers_have_finite_derivatives_at_zero(function, at_zero):
    assert derivatives(function, 2, [0.0])[:, 0] == pytest.approx(at_zero, abs=1e-30)


def test_three_halves_and_cube_roots():
    expected = np.array([[0, 8], [0, 3]])
    assert derivatives(lambda x: x**1.5, 1, [0, 4]) == pytest.approx(expected, abs=1e-30)
    expected = np.array([[-2, 3], [1 / 12, 1 / 27]])
    assert derivatives(np.cbrt, 1, [-8, 27]) == pytest.approx(expected, rel=1e-14)
