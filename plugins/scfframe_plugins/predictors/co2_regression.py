"""Bartle's equation for a solid in CO2, with its coefficients regressed on the molecule.

    ln(y P / 1 bar) = c0 + c1 d + c2 t + c3 d^2
    d = (rho - 750 kg/m3) / (250 kg/m3),  t = 1000 K / T - 1000 / 323

Each c is linear in some terms of `descriptors.describe`, plus a normal deviation of the solute's
own, whose covariance gives the band. One set of coefficients uses a measured Tm and one does
without. A term outside its training range is held at the edge of it, and the band widens by what
extrapolating would have changed. It needs a SMILES. tests/validation/train_predictor.py writes the
coefficients, with the ranges in which they hold.
"""

import functools
import json
from collections.abc import Iterator, Mapping
from importlib import resources
from typing import Any

import attrs
import numpy as np

from scfframe.interfaces import Component, Predictor, Prior, SolventStates
from scfframe_plugins.predictors import descriptors, shapes, training_range


@attrs.frozen
class CO2Regression(Predictor):
    """A solid's solubility in pure CO2 from its structure, and its melting point if known."""

    name = "co2-regression"
    title = "regression on the structure"
    citation = (
        "Regression by the scfframe developers on the equation of Bartle, Clifford, Jafar and "
        "Shilstone, Solubilities of solids and liquids of low volatility in supercritical carbon "
        "dioxide, J. Phys. Chem. Ref. Data 20 (1991) 713"
    )
    solvent = Component("CO2", "O=C=O", "124-38-9")
    optional = ("Tm",)

    def trained(self) -> Mapping[str, Any]:
        """What the training script wrote. Cross-validation puts each fold's in its place."""
        return _shipped()

    def prior(self, solute: Component, states: SolventStates) -> Prior:
        regression = self._regression(solute)
        terms, table = descriptors.describe(solute), regression["terms"]
        values = np.array([terms[name] for name in table])
        held = np.clip(values, *np.transpose([row["range"] for row in table.values()]))
        slopes = np.array([row["coefficients"] for row in table.values()])
        coefficients = regression["constant"] + held @ slopes

        scale = np.array([descriptors.size_scale(terms["N"]), 1, 1, 1])
        covariance = np.array(regression["covariance"]) * np.outer(scale, scale)
        covariance[0, 0] += np.sum(((values - held) * slopes[:, 0]) ** 2)
        basis = shapes.basis(states)[:, :4]
        return Prior(
            mean=basis @ coefficients - np.log(states.P / descriptors.BAR),
            effects=basis @ np.linalg.cholesky(covariance),
            scatter=np.full(len(basis), regression["scatter"]),
        )

    def warnings(self, solute: Component, states: SolventStates) -> tuple[str, ...]:
        traits = self._traits(solute)
        return tuple(training_range.notes(self.name, self.trained(), solute, states, traits))

    def _regression(self, solute: Component) -> Any:
        return self.trained()["with_Tm" if "Tm" in solute else "without_Tm"]

    def _traits(self, solute: Component) -> Iterator[str]:
        terms = descriptors.describe(solute)
        for name, row in self._regression(solute)["terms"].items():
            value, high = terms[name], row["range"][1]
            if name.endswith(descriptors.PER_ATOM) and value > high * (1 + 1e-4):
                yield f"its measure of {name} is {value:.3g}, above {high:.3g}"


@functools.cache
def _shipped() -> Mapping[str, Any]:
    path = resources.files(__package__) / "co2_regression.json"
    return dict(json.loads(path.read_text(encoding="utf-8")))
