import math

import pytest

from scfframe import registry
from scfframe.interfaces import ATMOSPHERE, PureLiquid, R, SolidModel

SOLUTE = {"Tm": 400.0, "fusion_enthalpy": 25e3, "solid_volume": 200e-6, "fusion_heat_capacity": 0.0}
LIQUID = PureLiquid(ln_phi=-12.0, volume=250e-6)


def ln_ideal_solubility(T, P=ATMOSPHERE, model="fusion", **changes):
    solid = registry.get(SolidModel, model).ln_fugacity(T, P, SOLUTE | changes, LIQUID)
    return solid - LIQUID.ln_phi - math.log(P)


def test_solid_and_liquid_meet_at_the_melting_point():
    assert ln_ideal_solubility(400.0, fusion_heat_capacity=100.0) == pytest.approx(0, abs=1e-12)


def test_the_enthalpy_term_is_that_of_schroeder_and_van_laar():
    assert ln_ideal_solubility(300.0) == pytest.approx(-2.505674, abs=1e-6)


def test_a_heat_capacity_difference_raises_the_ideal_solubility():
    gain = ln_ideal_solubility(300.0, fusion_heat_capacity=100.0) - ln_ideal_solubility(300.0)
    assert gain == pytest.approx(0.549, abs=5e-4)


def test_pressure_acts_through_the_difference_of_the_volumes_unless_that_is_left_out():
    P, low = 20e6 + ATMOSPHERE, ln_ideal_solubility(300.0)
    assert ln_ideal_solubility(300.0, P) - low == pytest.approx(-1000 / (R * 300))
    without = {"name": "fusion", "volume_term": False}
    assert ln_ideal_solubility(300.0, P, without) == pytest.approx(low)
