import numpy as np
import pytest
from scipy.optimize import brentq

from scfframe.errors import InputError
from scfframe.properties.reference_density import reference_citation, reference_density
from scfframe.values.components import Component

CO2 = Component("CO2", cas="124-38-9")

# From CoolProp 8.1.0. The pairs lie 30 Pa to each side of the saturation line.
PINNED = [
    ("CO2", 313.15, 10_000_000, 628.6117301),
    ("CO2", 308.15, 8_000_000, 419.0877252),
    ("CO2", 348.15, 35_000_000, 807.5541124),
    ("CO2", 304.13, 7_377_600, 456.4102399),
    ("CO2", 500.0, 100_000, 1.059408265),
    ("CO2", 220.0, 10_000_000, 1185.633186),
    ("CO2", 400.0, 700_000_000, 1402.304435),
    ("CO2", 250.0, 1_785_014, 46.64298995),
    ("CO2", 250.0, 1_785_074, 1045.972257),
    ("CO2", 298.15, 6_434_214, 242.726546),
    ("CO2", 298.15, 6_434_274, 710.5047648),
    ("CO2", 304.12, 7_375_870, 438.2230339),
    ("CO2", 304.12, 7_375_930, 499.3430176),
    ("ethane", 308.15, 6_000_000, 304.9582627),
    ("R23", 303.15, 10_000_000, 934.6158785),
    ("water", 298.15, 100_000, 997.047039),
    ("water", 673.15, 25_000_000, 166.535764),
    ("propane", 360.0, 3_000_000, 68.518857),
]


@pytest.mark.parametrize(("name", "T", "P", "expected"), PINNED)
def test_matches_an_independent_implementation(name, T, P, expected):
    assert reference_density(Component(name), T, P) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("name", "Tc"),
    [
        ("CarbonDioxide", 304.1282),
        ("Cyclopentane", 511.72),
        ("R134a", 374.21),
    ],
)
def test_near_the_critical_point_the_root_of_lowest_gibbs_energy_wins(name, Tc):
    teqp = pytest.importorskip("teqp")
    model, pure = teqp.build_multifluid_model([name], teqp.get_datapath()), np.ones(1)
    R, critical = model.get_R(pure), model.get_rhor(pure)
    mass = reference_density(Component(name), Tc, 1e-3) * R * Tc / 1e-3
    grid = critical * np.linspace(0.5, 1.5, 1500)

    def miss(density, T, P):
        return density * R * T * (1 + model.get_Ar01(T, density, pure)) - P

    for T in Tc * (1 - np.array([1e-3, 2e-4, 3e-5, -3e-5])):
        pressures = np.array([miss(density, T, 0) for density in grid])
        # These pressures cross the isotherm's loop from one side to the other.
        for P in pressures[np.arange(455, 1100, 40)] * (1 + 1e-9):
            crossings = np.flatnonzero(np.diff(np.sign(pressures - P)))
            roots = [brentq(miss, grid[i], grid[i + 1], args=(T, P)) for i in crossings]
            stable = min(roots, key=lambda d: model.get_Ar01n(T, d, pure).sum() + np.log(d))
            assert reference_density(Component(name), T, P) == pytest.approx(stable * mass, 1e-6)


def test_a_large_batch_agrees_with_its_rows_solved_alone():
    random = np.random.default_rng(0)
    T, P = random.uniform(290, 350, 12_000), random.uniform(3e6, 4e7, 12_000)
    alone = [reference_density(CO2, t, p) for t, p in zip(T[::100], P[::100], strict=True)]
    np.testing.assert_allclose(reference_density(CO2, T, P)[::100], alone, rtol=1e-10)


def test_arrays_broadcast_and_keep_their_order():
    found = reference_density(CO2, np.array([[333.15], [313.15], [333.15]]), np.array([2e7, 1e7]))
    assert found.shape == (3, 2)
    assert found[1, 1] == reference_density(CO2, 313.15, 1e7)
    np.testing.assert_array_equal(found[0], found[2])
    assert reference_density(CO2, np.array([]), 1e7).shape == (0,)


@pytest.mark.parametrize(
    ("T", "P", "reason"),
    [
        (40, 1e7, "holds from 216.592"),
        (np.nan, 1e7, "holds from"),
        (313, 0, "holds from"),
        (313, 1e9, "800 MPa"),
        (220, 5e7, "is a solid"),
    ],
)
def test_states_outside_the_equation_are_refused(T, P, reason):
    with pytest.raises(InputError, match=reason):
        reference_density(CO2, [313.0, T], [1e7, P])


@pytest.mark.parametrize(
    "solvent",
    [
        Component("limonene"),
        Component("CO2", cas="5989-27-5"),
        Component("air"),
        Component("methanol"),
    ],
)
def test_other_solvents_are_refused(solvent):
    with pytest.raises(InputError, match="no reference equation"):
        reference_density(solvent, 313.0, 1e7)


def test_the_source_is_cited():
    assert "Span and Wagner" in reference_citation(CO2)
    assert "Buecker" in reference_citation(Component("ethane"))
