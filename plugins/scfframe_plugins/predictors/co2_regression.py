"""Bartle's equation for a solid in CO2, with its coefficients regressed on the molecule.

    ln(y P / 1 bar) = c0 + c1 d + c2 t + c3 d^2
    d = (rho - 750 kg/m3) / (250 kg/m3),  t = 1000 K / T - 1000 / 323

Each c is linear in some terms of `describe`, plus a normal deviation of the solute's own, whose
covariance gives the band. One set of coefficients uses a measured Tm and one does without. A term
outside its training range is held at the edge of it, and the band widens by what extrapolating
would have changed. It needs a SMILES. tests/validation/train_predictor.py writes the coefficients,
with the ranges in which they hold.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from scfframe.interfaces import Component, Floats, Prior, SolventStates
from scfframe_plugins import shipped
from scfframe_plugins.estimators.structures import pattern
from scfframe_plugins.predictors import shapes
from scfframe_plugins.predictors.trained_predictor import TrainedPredictor, structure

PER_ATOM = " per heavy atom"
_ATOMS = {
    "hydrogen-bond donors": "[#7,#8;!H0]",
    "carbonyl groups": "[#6]=[#8]",
    "fluorine and chlorine atoms": "[F,Cl]",
}


class CO2Regression(TrainedPredictor):
    """A solid's solubility in pure CO2 from its structure, and its melting point if known."""

    name = "co2-regression"
    title = "regression on the structure"
    citation = (
        "Regression by the scfframe developers on the equation of Bartle, Clifford, Jafar and "
        "Shilstone, Solubilities of solids and liquids of low volatility in supercritical carbon "
        "dioxide, J. Phys. Chem. Ref. Data 20 (1991) 713"
    )

    def trained(self) -> Mapping[str, Any]:
        """What the training script wrote. Cross-validation puts each fold's in its place."""
        return dict(shipped.content("predictors/co2_regression.json"))

    def _ranges(self) -> Mapping[str, Any]:
        return self.trained()

    def prior(self, solute: Component, states: SolventStates) -> Prior:
        regression = self._regression(solute)
        terms, table = describe(solute), regression["terms"]
        values = np.array([terms[name] for name in table])
        held = np.clip(values, *np.transpose([row["range"] for row in table.values()]))
        slopes = np.array([row["coefficients"] for row in table.values()])
        coefficients = regression["constant"] + held @ slopes

        scale = np.array([size_scale(terms["N"]), 1, 1, 1])
        covariance = np.array(regression["covariance"]) * np.outer(scale, scale)
        covariance[0, 0] += np.sum(((values - held) * slopes[:, 0]) ** 2)
        basis = shapes.basis(states)[:, :4]
        return Prior(
            mean=basis @ coefficients - np.log(states.P / shapes.BAR),
            effects=basis @ np.linalg.cholesky(covariance),
            scatter=np.full(len(basis), regression["scatter"]),
        )

    def _regression(self, solute: Component) -> Any:
        return self.trained()["with_Tm" if "Tm" in solute else "without_Tm"]

    def _traits(self, solute: Component) -> Iterator[str]:
        terms = describe(solute)
        for name, row in self._regression(solute)["terms"].items():
            value, high = terms[name], row["range"][1]
            if name.endswith(PER_ATOM) and value > high * (1 + 1e-4):
                yield f"its measure of {name} is {value:.3g}, above {high:.3g}"


def describe(solute: Component) -> Mapping[str, float]:
    """The candidate terms. N counts the heavy atoms; Tm may be absent."""
    from rdkit.Chem import rdMolDescriptors

    parsed = structure(solute)
    size = parsed.GetNumHeavyAtoms()
    amounts = {
        name: len(parsed.GetSubstructMatches(pattern(smarts))) for name, smarts in _ATOMS.items()
    } | {
        "polar surface": rdMolDescriptors.CalcTPSA(parsed),
        "conjugated bonds": sum(bond.GetIsConjugated() for bond in parsed.GetBonds()),
        "rings": rdMolDescriptors.CalcNumRings(parsed),
        "rotatable bonds": rdMolDescriptors.CalcNumRotatableBonds(parsed),
    }
    sizes = {"N": size, "ln N": math.log(size), "1/N": 1 / size}
    terms = sizes | amounts | {name + PER_ATOM: amount / size for name, amount in amounts.items()}
    if "Tm" in solute:
        melting = {"(Tm/400 - 1)": solute["Tm"] / 400 - 1, "(400/Tm - 1)": 400 / solute["Tm"] - 1}
        terms |= melting | {f"{m} {s}": melting[m] * sizes[s] for m in melting for s in sizes}
    return terms


def size_scale(heavy_atoms: Floats | float) -> Floats:
    """How the uncertainty of the level grows with a molecule's linear size."""
    return np.asarray(np.cbrt(heavy_atoms / 20))
