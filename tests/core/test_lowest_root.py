"""The lowest root of the equal-fugacity equation, where ln phi may rise or jump with y."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reference_cases import FOLDER
from scfframe import Binary, ClapeyronCurve, Combination, Component, Study
from scfframe.interfaces import SolidFluidProblem

CO2 = Component("CO2", Tc=304.12, Pc=7.374e6, omega=0.225)
ONCE_MISSED = json.loads((FOLDER / "missed_lowest_roots.json").read_text("utf-8"))
ODDS = np.concatenate([np.linspace(-60, -16.5, 30), np.linspace(-16, 6, 1500), np.arange(7, 24)])
SCAN = 1 / (1 + np.exp(np.outer(ODDS, [1, -1])))
MODELS = [
    ("peng-robinson", "van-der-waals"),
    ("peng-robinson", "lcvm"),
    ("peng-robinson", "mhv1"),
    ("peng-robinson", "wong-sandler"),
    ("soave-redlich-kwong", "psrk"),
    ("lee-kesler-plocker", None),
]


@pytest.mark.parametrize("case", ONCE_MISSED, ids=lambda case: case["model"]["mixing"])
def test_roots_that_a_long_step_would_pass(case):
    known = dict(case["solute"])
    known["sublimation_pressure"] = ClapeyronCurve(*known["sublimation_pressure"].values())
    study = Study(
        solvent=CO2,
        solute=Component("the solid", **known),
        binaries=[Binary(("CO2", "the solid"), *entry) for entry in case["binary"].items()],
        model=Combination(**case["model"]),
    )
    result = study.solubility(case["T"], case["P"], stability=False)
    assert result.y_lowest_root == pytest.approx(case["lowest_root"], rel=1e-6)


@pytest.mark.parametrize(("eos", "mixing"), MODELS)
@settings(max_examples=12)
@given(
    Tc=st.floats(600, 1300),
    Pc=st.floats(6e5, 4.5e6),
    omega=st.floats(0.25, 1.35),
    groups=st.sampled_from([{"ACH": 8, "AC": 2}, {"CH3": 2, "CH2": 22}]),
    seed=st.integers(0, 2**16),
)
def test_no_root_lies_below_the_lowest(eos, mixing, Tc, Pc, omega, groups, seed):
    """The solid's fugacity is put just under each hump of the fluid's, where roots pair up."""
    model, random = Combination(eos, mixing), np.random.default_rng(seed)
    solute = Component("the solid", Tc=Tc, Pc=Pc, omega=omega, unifac_groups=groups)
    fluid = model.bind([CO2, solute])
    ranges = {"k": (-0.2, 1.1 if mixing == "wong-sandler" else 0.3), "l": (-0.2, 0.2)}
    for T, ln_P in random.uniform([230, np.log(1e6)], [400, np.log(1e8)], (10, 2)):
        binary = [random.uniform(*ranges[parameter.name]) for parameter, _, _ in fluid.slots]
        batch, P = fluid.at(np.full(len(SCAN), T), binary), np.exp(ln_P)
        ln_f = np.log(SCAN[:, 1] * P) + batch.phase(P, SCAN).ln_phi[:, 1]
        humps = ln_f[1:-1][(ln_f[1:-1] > ln_f[:-2]) & (ln_f[1:-1] > ln_f[2:])]
        solid = np.append(humps[:, None] - [0.003, 0.05, 0.5], ln_f[100:1200:200] - 1e-6)
        solid = solid[solid > ln_f[0]]
        count = len(solid)
        problem = SolidFluidProblem(np.full(count, P), np.tile([1.0, 0.0], (count, 1)), 1, solid)
        found = model.solver_of("solid-fluid").solve(batch.take(np.arange(count)), problem)
        first = (ln_f >= solid[:, None]).argmax(axis=1)
        assert (SCAN[first - 1, 1] <= found.y_lowest_root).all()
        assert (found.y_lowest_root <= SCAN[first, 1]).all()
