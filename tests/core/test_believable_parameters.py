"""The default comparison's equations of state keep to real values, and know the solvent mixture."""

import attrs
import numpy as np
import pytest

import scfframe
from scfframe import Binary, Combination, CompareOptions, Component, DataOptions, Study
from scfframe.datasets.division import data_sets
from scfframe.fitting.vle import SolventPair
from scfframe.interfaces import bundled_examples

ASPIRIN = scfframe.load_study(bundled_examples()["aspirin"])
REDLICH_KWONG = "redlich-kwong + van-der-waals + sublimation [k, Psub]"


@pytest.fixture(scope="module")
def comparison():
    return ASPIRIN.compare()


def fit_called(label, comparison):
    return next(fit for fit in comparison.fits if fit.model == label)


def rival(study, eos, labels):
    ((measured,), _) = data_sets(study, study.reading())
    return measured.rival(Combination(eos), labels)


def codes(fit):
    return {note.code for note in fit.regression.warnings}


@pytest.mark.parametrize("eos", ["peng-robinson", "soave-redlich-kwong", "lee-kesler-plocker"])
@pytest.mark.parametrize("name", ["ethanol", "acetone"])
def test_a_derived_parameter_is_near_the_one_regressed_from_measurements(eos, name):
    pair, model = (Component("CO2"), Component(name)), Combination(eos)
    (derived,), (regressed,) = SolventPair(*pair, 318).binaries(model), model.regressed(*pair)
    assert derived.value.coefficients == pytest.approx(regressed.value.coefficients, abs=0.015)


def test_nothing_is_derived_for_a_pair_that_no_model_knows():
    unknown = Component("solvent X", Tc=520.0, Pc=5e6, omega=0.3)
    assert SolventPair(Component("CO2"), unknown, 318).binaries(Combination()) == []


def test_no_rival_assumes_the_solvent_pair(comparison):
    for fit in (fit for fit in comparison.fits if fit.kind == "eos"):
        binaries = {binary.label: binary for binary in fit.candidate.fluids()[-1].binaries}
        assert binaries["k:CO2/acetone"].origin != "assumed"


def test_data_that_insist_on_an_unreal_value_are_flagged_and_not_recommended(comparison):
    insisting = fit_called(REDLICH_KWONG, comparison)
    assert -0.8 < insisting.parameters["k:aspirin/acetone"].value < -0.4
    assert "unphysical-parameter" in codes(insisting)
    chosen = comparison.recommendation()
    for fit in filter(None, (chosen.fit, chosen.eos)):
        assert not codes(fit) & {"unphysical-parameter", "at-bound"}


def test_models_that_the_user_lists_stay_plain_least_squares():
    listed = CompareOptions(eos=["redlich-kwong"], mixing=["van-der-waals"], correlations=[])
    fit = fit_called(REDLICH_KWONG, attrs.evolve(ASPIRIN, compare_options=listed).compare())
    assert fit.parameters["k:aspirin/acetone"].value == pytest.approx(-0.860, abs=1e-3)
    assert {"assumed", "unphysical-parameter"} <= codes(fit)


def test_a_value_inside_its_range_is_that_of_least_squares():
    data = ASPIRIN.reading().data
    pure = data.take(data.cosolvent == "")
    study = attrs.evolve(ASPIRIN, data={"T_K": pure.T, "P_MPa": pure.P / 1e6, "y": pure.y})
    (plain,) = study.fit().fits
    compared = rival(study, "peng-robinson", ["k"])
    assert compared.restrained
    np.testing.assert_allclose(compared.best_values(), plain.regression.values, rtol=1e-7)


def test_a_value_that_the_data_hardly_fix_stays_near_its_range():
    """At one fraction the two k act through one mean, and least squares trades them freely."""
    data = ASPIRIN.reading().data
    own = data.take(data.cosolvent == "acetone")
    columns = {"T_K": own.T, "P_MPa": own.P / 1e6, "y": own.y, "cosolvent": own.cosolvent}
    study = attrs.evolve(
        ASPIRIN, data=columns | {"cosolvent_mole_fraction": own.cosolvent_fraction}
    )
    held = rival(study, "peng-robinson", ["k"])
    assert np.abs(attrs.evolve(held, restrained=False).best_values()).max() > 0.6
    assert np.abs(held.best_values()).max() < 0.4


def test_the_study_s_own_solvent_pair_is_kept():
    own = attrs.evolve(ASPIRIN, binaries=[Binary(("acetone", "CO2"), "k", 0.03)])
    fluid = rival(own, "redlich-kwong", ["k"]).fluids()[-1]
    assert next(b for b in fluid.binaries if b.label == "k:CO2/acetone").origin == "given"


def test_a_salt_is_refused_in_a_chemist_s_words():
    options = DataOptions(solute="salt X", smiles="[Na+].[O-]C(=O)c1ccccc1")
    data = bundled_examples()["oleic-acid"].with_name("oleic-acid.csv")
    with pytest.raises(scfframe.errors.MissingPropertyError) as refusal:
        Study(data=data, data_options=options).fit()
    assert "salt X, is a salt" in refusal.value.plain
    assert "solid_volume" not in refusal.value.plain
