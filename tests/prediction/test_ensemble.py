"""The default predictor, and what it does with published fits."""

import pickle

import attrs
import numpy as np
import pytest

import scfframe
from prediction.prediction_cases import ANTHRACENE, CO2, NAPHTHOL, UNSEEN, measured, width
from scfframe.jobs.prediction.predict import predict
from scfframe.jobs.prediction.published import published_curve
from scfframe.properties import identify
from scfframe.values.components import Component
from scfframe_plugins.databanks.chrastil_fits import ChrastilFits
from scfframe_plugins.predictors import co2_ensemble, profiles
from scfframe_plugins.predictors.trained_predictor import structure


def codes(notes):
    return {note.code for note in notes}


@pytest.mark.parametrize(("solute", "points"), UNSEEN)
def test_a_published_fit_narrows_a_band_that_still_holds_measurements(solute, points):
    T, P, y = np.transpose(points) * np.array([[1], [1e6], [1]])
    blind, informed = (predict(solute, CO2, T, P, published=flag) for flag in (False, True))
    for found in (blind, informed):
        assert np.all((found.y_low < y) & (y < found.y_high))
    assert (blind.published, blind.y_published) == ("", None)
    assert solute.name in informed.published
    assert width(informed)[1] < width(blind)[1] / 2
    assert informed.y[1] == pytest.approx(y[1], rel=0.3)
    assert pickle.loads(pickle.dumps(informed)).to_dict() == informed.to_dict()


def test_the_released_predictor_keeps_its_number_and_ignores_published_fits():
    found = scfframe.predict(ANTHRACENE, 313, 2e7, predictor="co2-regression")
    assert (found.y, found.published) == (pytest.approx(1.5838271033102957e-05, rel=1e-9), "")


def test_the_band_is_wider_for_a_molecule_unlike_any_in_training():
    familiar = scfframe.predict("CCc1ccc2c(c1O)C(=O)c1ccccc1C2=O", 318, 2e7, Tm=430)
    strange = scfframe.predict("FC(F)(F)C(F)(F)[Si]1(C#N)O[Si](I)(I)O1", 318, 2e7, Tm=430)
    assert width(strange) > 1.5 * width(familiar)
    assert "unusual-molecule" in codes(strange.warnings) - codes(familiar.warnings)


def test_a_bare_proton_leaves_no_log_in_the_terminal(capfd):
    assert scfframe.predict("[H+].[O-]C(=O)c1ccc(F)cc1", 318, 2e7).y > 0
    assert capfd.readouterr().err == ""


def test_a_solids_own_fit_is_forgotten_as_if_it_were_not_in_the_process():
    numbers = co2_ensemble.CO2Ensemble().trained().numbers
    trained, own = co2_ensemble.Trained(numbers), numbers["without_Tm"]
    library, profile = trained.library, profiles.profile(structure(ANTHRACENE))
    row = library.similarities([profile]).argmax()
    views = library.views(library.scores, np.zeros(len(library.scores)))
    K = np.tensordot(own["amplitudes"], profiles.kernels(views, views, library.own_similarities), 1)
    K += np.diag(own["noise"])
    levels, rest = K @ own["weights"], np.arange(len(K)) != row
    expected = own["constant"][0] + K[row, rest] @ np.linalg.solve(K[rest][:, rest], levels[rest])
    assert trained.without_Tm.coefficients(profile, np.zeros(1))[0][0] == pytest.approx(expected)


def test_a_fit_that_the_structure_contradicts_is_doubted_and_the_band_holds_both():
    blind = scfframe.predict("1,4-dimethoxybenzene", 318, 2.4e7, published=False)
    found = scfframe.predict("1,4-dimethoxybenzene", 318, 2.4e7)
    assert "surprising-published-fit" in codes(found.warnings)
    assert found.y_low < found.y_published < found.y < blind.y < found.y_high


def test_the_users_point_sets_the_level_and_a_distant_fit_is_set_aside():
    usual = predict(ANTHRACENE, CO2, 318, 2e7).y_published
    near, far = (
        predict(ANTHRACENE, CO2, 318, 2e7, measured(318, 2e7, [usual * f])) for f in (2, 10)
    )
    assert (near.y, far.y) == pytest.approx((2 * usual, 10 * usual), rel=0.1)
    assert near.published
    assert not far.published
    assert "differs-from-published" in codes(far.warnings) - codes(near.warnings)


def test_the_published_curve_is_chrastils_equation_within_its_range():
    curve = published_curve(Component("naproxen"), CO2, 313.15, [2e7, 6e7])
    # Span and Wagner give 839.8 kg/m3 at 313.15 K and 20 MPa.
    assert curve.y[0] == pytest.approx(
        np.exp(4.4543 * np.log(839.8) - 5981.017 / 313.15 - 21.584), rel=1e-3
    )
    assert np.isnan(curve.y[1])
    assert published_curve(Component("naproxen"), Component("ethane"), 313, 2e7) is None
    assert published_curve(Component("compound 7b"), CO2, 313, 2e7) is None


@pytest.mark.parametrize(
    ("factor", "cosolvent", "remark"),
    [(2.9, 0, ""), (3.1, 0, "3.1 times higher"), (1e-3, 0, "1,000 times lower"), (10, 0.03, "")],
)
def test_points_that_differ_threefold_get_a_note(factor, cosolvent, remark):
    P = np.array([1.5e7, 2e7, 2.5e7])
    y = factor * published_curve(NAPHTHOL, CO2, 318, P).y
    data = measured(318, P, y, cosolvent_fraction=cosolvent)
    notes = published_curve(NAPHTHOL, CO2, 318, P, data).notes
    cautions = [note for note in notes if note.severity == "caution"]
    assert [remark in note for note in cautions] == ([True] if remark else [])


@pytest.mark.parametrize(
    ("solute", "fit"),
    [
        ("dexamethasone", "of dexamethasone ("),
        ("clozapine", "of clozapine ("),
        ("betamethasone", "of betamethasone ("),
        ("COc1ccc2cc(ccc2c1)C(C)C(=O)O", "of naproxen ("),
        ("OC(=O)/C=C/C(=O)O", ""),  # Fumaric acid is not maleic acid.
        ("CNCCC(Oc1ccc(cc1)C(F)(F)F)c1ccccc1", ""),  # Only fluoxetine's salt has a fit.
    ],
)
def test_a_fit_belongs_to_one_isomer_and_one_salt(solute, fit):
    found = scfframe.predict(solute, 318, 2e7).published
    assert fit in found
    assert bool(found) == bool(fit)


def test_the_nearest_solids_are_others_with_their_own_solubilities():
    nearest = scfframe.predict(NAPHTHOL, 318, [1.5e7, 9e7]).nearest(3)
    assert "2-naphthol" not in [solid.name for solid in nearest]
    assert [s.similarity for s in nearest] == sorted((s.similarity for s in nearest), reverse=True)
    (isomer,) = (solid for solid in nearest if solid.name == "1-naphthol")
    own = published_curve(Component("1-naphthol"), CO2, 318, 1.5e7).y
    np.testing.assert_array_equal(isomer.y, [own, np.nan])


def test_names_of_the_table_resolve_and_model_supplied_structures_say_so():
    assert identify("anastrozole").smiles
    assert "model-supplied-structure" in codes(
        identify("1-hydroxy-2-(1-butoxymethyl)anthraquinone").notes
    )
    for fit in ChrastilFits().fits():
        assert scfframe.interfaces.structure_key(fit.solute.smiles) == fit.inchikey


def test_training_learns_a_known_rule_despite_a_wrong_fit(monkeypatch, request):
    monkeypatch.syspath_prepend(request.config.rootpath / "tests" / "validation")
    from ensemble_training import Solid, train
    from train_predictor import with_numbers

    from scfframe.jobs.prediction.belief import states_of

    random = np.random.default_rng(0)
    T, P = np.repeat([308.0, 323, 338], 4), np.tile([1.2e7, 1.7e7, 2.4e7, 3.2e7], 3)
    states = states_of(co2_ensemble.CO2Ensemble(), T, P)

    def rule(solute):
        size = structure(solute).GetNumHeavyAtoms()
        return -3 * np.log(size) - (solute["Tm"] - 400) / 50 + (states.density - 750) / 150

    solids = []
    for place, fit in enumerate(ChrastilFits().fits()[::4]):
        solute = fit.solute.with_properties(Tm=random.uniform(350, 520))
        ln_y = rule(solute) + random.normal(0, 0.3) + random.normal(0, 0.1, len(T))
        solids.append(Solid(solute, states, ln_y, len(T), place % 2 == 0))
    solids[1] = attrs.evolve(solids[1], ln_y=solids[1].ln_y + 7)
    numbers = train(solids[:-12])
    model = with_numbers(co2_ensemble.CO2Ensemble, co2_ensemble.Trained(numbers))
    truths = np.array([rule(solid.component) for solid in solids[-12:]])
    found = np.array([model.prior(solid.component, states).mean for solid in solids[-12:]])
    assert np.std(found - truths) < truths.mean(axis=1).std() / 2.5
    assert np.argmax(numbers["with_Tm"]["noise"]) == 1
