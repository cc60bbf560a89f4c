import math

import numpy as np
import pytest
from scipy.optimize import brentq

from scfframe.base.notes import Note
from scfframe.equilibria.solubility import SolidFluidSystem
from scfframe.errors import InputError
from scfframe.jobs.design import design, search
from scfframe.jobs.design.answering import Models
from scfframe.models.model import SolubilityModel
from scfframe.thermo.system import Combination
from scfframe.values.components import Component
from scfframe.values.concentration import Concentration
from scfframe.values.parameters import Binary
from scfframe.values.pressure_curves import ClapeyronCurve

ANTHRACENE = Component(
    "anthracene",
    Tc=869.3,
    Pc=3.12e6,
    omega=0.3531,
    Tm=489.15,
    molar_mass=0.178234,
    solid_volume=142.6e-6,
    sublimation_pressure=ClapeyronCurve(12.147, 4397.6),
)
SPAN = (9e6, 40e6)


def make(*cosolvents, notes=()):
    binaries = [Binary(("CO2", "anthracene"), "k", 0.1, notes=notes)]
    others = [Component(name) for name in cosolvents]
    system = SolidFluidSystem(Combination(), Component("CO2"), ANTHRACENE, others, binaries)
    return Models(SolubilityModel.of(system))


def amount(target):
    return Concentration.parse(target, "The target")


@pytest.fixture(scope="module")
def pure():
    return make()


@pytest.fixture(scope="module")
def mixed():
    return make("acetone")


def y(models, T, P, fraction=0.0):
    return models.main.system.solubility(T, P, fraction, True).y


def test_the_crossover_is_the_root_that_brent_finds(pure):
    [found] = search.crossovers(pure, [308.0, 328.0], SPAN)
    root = brentq(lambda P: y(pure, 328.0, P) - y(pure, 308.0, P), *SPAN)
    assert (found.P, found.kind) == (pytest.approx(root, rel=1e-7), "upper")
    assert found.y == pytest.approx(y(pure, 328.0, root), rel=1e-6)
    assert y(pure, 328.0, 1.1 * root) > y(pure, 308.0, 1.1 * root)


def test_a_wider_range_holds_the_lower_crossover_too(pure):
    found = search.crossovers(pure, [308.0, 328.0], (5e6, 40e6))
    assert [each.kind for each in found] == ["lower", "upper"]


def test_the_jump_where_the_solvent_condenses_is_no_crossover(pure):
    assert y(pure, 285.0, 4e6) < y(pure, 298.0, 4e6)
    assert y(pure, 285.0, 5.5e6) > y(pure, 298.0, 5.5e6)
    assert search.crossovers(pure, [285.0, 298.0], (4e6, 5.5e6)) == []


def test_the_least_pressure_is_the_first_of_two(pure):
    pressures = np.linspace(*SPAN, 300)
    curve = y(pure, 308.0, pressures)
    target = (curve.max() + curve[-1]) / 2
    [found] = search.least_pressure(pure, amount(target), 308.0, SPAN)
    root = brentq(lambda P: y(pure, 308.0, P) - target, SPAN[0], pressures[curve.argmax()])
    assert (found.P, found.status) == (pytest.approx(root, rel=1e-7), "reached")


def test_targets_out_of_range_have_a_status(pure):
    [high] = search.least_pressure(pure, amount(0.1), 308.0, SPAN)
    assert high.status == "not-reached"
    assert math.isnan(high.P)
    assert high.y == pytest.approx(y(pure, 308.0, np.linspace(*SPAN, 999)).max(), rel=1e-4)
    [low] = search.least_pressure(pure, amount(1e-9), 308.0, SPAN)
    assert (low.status, low.P) == ("exceeded", SPAN[0])


def test_the_least_cosolvent_gives_the_target(mixed):
    [found] = search.least_cosolvent(mixed, amount(2e-4), "acetone", 318.0, 20e6)
    root = brentq(lambda x: y(mixed, 318.0, 20e6, x) - 2e-4, 0, 0.4)
    assert found.cosolvent_fraction == pytest.approx(root, rel=1e-6)


def test_a_target_is_not_met_by_an_unstable_root(mixed):
    [sweep] = search.cosolvent_sweeps(mixed, "acetone", 308.0, 6e6)
    [(first, last, status)] = sweep.stretches
    inside = mixed.main.system.solubility(308.0, 6e6, last, True)
    assert status == inside.status == "two-fluids"
    assert 0 < first < last < 0.4 == sweep.cosolvent_fraction[-1]
    assert (np.isnan(sweep.y) == (sweep.status != "ok")).all()
    [found] = search.least_cosolvent(mixed, amount(inside.y_lowest_root / 2), "acetone", 308.0, 6e6)
    assert found.status == "phase-boundary"
    assert last < found.cosolvent_fraction <= last + 0.005


def test_other_cosolvents_do_not_change_a_sweep(mixed):
    [alone] = search.cosolvent_sweeps(mixed, "acetone", 318.0, 20e6)
    [among] = search.cosolvent_sweeps(make("ethanol", "acetone"), "acetone", 318.0, 20e6)
    assert among.y == pytest.approx(alone.y)


def test_answers_warn_of_unidentifiable_parameters(mixed):
    doubtful = make("acetone", notes=(Note("It is loose.", "unidentifiable"),))
    assert "k:CO2/anthracene" in design(doubtful, 318.0, 20e6).warnings[0]
    assert not design(mixed, 318.0, 20e6).warnings


def test_bad_questions_are_refused(mixed):
    with pytest.raises(InputError, match="acetone"):
        search.cosolvent_sweeps(mixed, "aceton", 318.0, 20e6)
    with pytest.raises(InputError, match="between 0 and 1"):
        search.least_pressure(mixed, amount(0.0), 318.0, SPAN)
    with pytest.raises(InputError, match="P_range"):
        search.crossovers(mixed, [308.0, 318.0], SPAN[::-1])
