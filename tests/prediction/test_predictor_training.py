from types import SimpleNamespace

import numpy as np
import pytest

from validation.predictor_training import mixed_model


def test_the_mixed_model_recovers_known_coefficients_and_variances():
    random, count = np.random.default_rng(0), 400
    B = np.array([[-6.0, 2.0], [2.5, 0.5], [-8.0, 1.0], [0.3, 0.0]])
    deviations = np.array([1.5, 0.6, 1.0, 0.25])
    features = np.column_stack([np.ones(count), random.normal(size=count)])
    solutes = []
    for f in features:
        basis = np.column_stack([np.ones(20), random.normal(size=(20, 3))])
        target = basis @ (B @ f + random.normal(0, deviations)) + random.normal(0, 0.2, 20)
        solutes.append(SimpleNamespace(basis=basis, target=target))

    groups = np.array([0, 1, 0, 2, 0, 3, 0, 4])
    found, G, variance, left_out = mixed_model(solutes, features, np.ones((count, 4)), groups)
    assert np.all(np.abs(found - B) < 3 * deviations[:, None] / count**0.5)
    np.testing.assert_allclose(np.sqrt(np.diag(G)), deviations, rtol=0.12)
    assert variance**0.5 == pytest.approx(0.2, rel=0.03)
    without_first = mixed_model(solutes[1:], features[1:], np.ones((count - 1, 4)), groups)[0]
    np.testing.assert_allclose(left_out[0], without_first @ features[0], atol=1e-3)
