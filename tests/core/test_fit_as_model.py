"""Any fit gives solubilities with a band, and its saved study gives the very same."""

from pathlib import Path

import attrs
import numpy as np
import pytest

import scfframe

EXAMPLES = Path(scfframe.__file__).parent / "examples"
T, P = np.array([[308.1], [320.0], [345.0]]), np.array([9e6, 15e6, 24e6, 45e6])


def anthracene(**changes):
    return attrs.evolve(scfframe.load_study(EXAMPLES / "anthracene" / "study.toml"), **changes)


def saved(fit, folder):
    fit.study.save_fit(fit, folder / "saved.toml")
    return scfframe.load_study(folder / "saved.toml")


def assert_same(first, second):
    for name in ("y", "y_low", "y_high"):
        np.testing.assert_allclose(getattr(first, name), getattr(second, name), rtol=1e-6)
    assert np.array_equal(first.status, second.status)
    assert np.array_equal(first.extrapolated, second.extrapolated)
    assert first.to_columns().keys() == second.to_columns().keys()


@pytest.fixture(scope="module")
def comparison():
    options = scfframe.CompareOptions(
        eos=["peng-robinson", "redlich-kwong"],
        mixing=["van-der-waals"],
        solid=["sublimation"],
        parameters=[["k"], ["k(T)", "sublimation_pressure"]],
        correlations=["chrastil", "mendez-santiago-teja-cosolvent", "mine"],
    )
    typed = {"mine": {"ln_y": "a + b * rho + c / T + d * x"}}
    return anthracene(compare_options=options, equations=typed).compare()


def test_every_fit_of_a_comparison_is_saved_with_its_band_and_its_notes(comparison, tmp_path):
    fractions = {"ethanol": np.array([0.0, 0.04, 0.02])[:, None, None]}
    for fit in comparison.fits:
        own, again = (
            fit.solubility(T, P, fractions),
            saved(fit, tmp_path).solubility(T, P, fractions),
        )
        assert own.y.shape == (3, 3, 4)
        assert (own.y_low < own.y)[:2, :, 1:].all()
        assert_same(own, again)
        written = {(note, note.code, note.severity) for note in again.warnings}
        assert written == {(note, note.code, note.severity) for note in own.warnings}
