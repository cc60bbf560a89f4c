"""What two structures say of a cosolvent's effect: the prior of k0 to k5 in `learnt`.

k0 grows where the solute can give a hydrogen bond to the cosolvent, and again where the cosolvent
can give one back. Half of what that leaves open is taken to be the solute's own, so that one
measured cosolvent informs the others of its kind. A gas dilutes the solvent instead.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from scfframe.errors import EstimationError
from scfframe.interfaces import Component, Floats, LearntCorrelation, Note, ParameterPrior, molecule
from scfframe_plugins.predictors.trained_predictor import structure

_SOLUTES_SHARE = 0.5
# Assumed, as only small molecules were measured: how the deviation of k0 grows with the logarithm
# of the solute's size beyond theirs, and for a cosolvent unlike theirs.
_WITH_SIZE, _UNLIKE = 1.5, 1.0
_LARGEST_COSOLVENT = 8
# Assumed too: the mean of k0 and k5 for a gas, and the deviation of k5 for any unlike cosolvent.
_GAS_K0, _GAS_K5, _UNLIKE_K5 = -3.0, -3.0, 3.0


@attrs.frozen
class Traits:
    """Whether a molecule gives and takes hydrogen bonds; halfway if its structure is not known."""

    gives: float = 0.5
    takes: float = 0.5
    heavy_atoms: int = 25
    elements: frozenset[str] = frozenset()
    is_gas: bool = False

    @classmethod
    def of(cls, component: Component) -> "Traits":
        if not component.smiles:
            return cls()
        try:
            parsed = structure(component)
        except EstimationError:  # It has no carbon, as water has none.
            parsed = molecule(component.smiles)
        polar = [atom for atom in parsed.GetAtoms() if atom.GetSymbol() in ("N", "O")]
        gives = any(atom.GetTotalNumHs() for atom in polar)
        elements = frozenset(atom.GetSymbol() for atom in parsed.GetAtoms())
        is_gas = "Tc" in component and component["Tc"] < LearntCorrelation.gas_below
        return cls(float(gives), float(bool(polar)), parsed.GetNumHeavyAtoms(), elements, is_gas)

    @property
    def is_usual_cosolvent(self) -> bool:
        is_small = self.heavy_atoms <= _LARGEST_COSOLVENT
        return self.elements in ({"C"}, {"C", "O"}) and is_small and not self.is_gas


def features(solute: Traits, cosolvent: Traits) -> Floats:
    """k0 is linear in these."""
    return np.array([1.0, solute.gives * cosolvent.takes, cosolvent.gives * solute.takes])


def prior(
    learnt: Mapping[str, Any], solute: Component, cosolvents: Sequence[Component]
) -> ParameterPrior:
    own, others = Traits.of(solute), [Traits.of(cosolvent) for cosolvent in cosolvents]
    count, size = len(others), len(learnt["deviations"])
    table = np.reshape([features(own, other) for other in others], (count, 3))
    means = np.column_stack([table @ learnt["k0"], np.tile(learnt["others"], (count, 1))])
    usual = np.array([other.is_usual_cosolvent for other in others], dtype=bool)
    gas = np.array([other.is_gas for other in others], dtype=bool)
    means[gas, 0], means[gas, -1], table[gas] = _GAS_K0, _GAS_K5, 0.0
    alike = np.maximum(_SOLUTES_SHARE * np.outer(usual, usual), np.eye(count))
    covariance = np.kron(alike, np.diag(np.square(learnt["deviations"])))
    larger = _WITH_SIZE * max(0.0, math.log(own.heavy_atoms / learnt["heavy_atoms"]))
    covariance[size - 1 :: size, size - 1 :: size] += np.diag(_UNLIKE_K5**2 * ~usual)
    covariance[::size, ::size] += (
        table @ learnt["k0_covariance"] @ table.T + larger**2 * alike + np.diag(_UNLIKE**2 * ~usual)
    )
    return ParameterPrior(means.ravel(), np.linalg.cholesky(covariance).astype(float))


def doubts(learnt: Mapping[str, Any], solute: Component, cosolvent: Component) -> tuple[Note, ...]:
    notes = []
    if Traits.of(solute).heavy_atoms > 1.3 * learnt["heavy_atoms"]:
        text = (
            f"Cosolvents' effects were learnt from {learnt['solids']} small molecules. A larger, "
            "polar one may gain far more, so its band is wide."
        )
        notes.append(Note(text, "unusual-for-cosolvents", solute.name))
    if not Traits.of(cosolvent).is_usual_cosolvent:
        text = (
            f"{cosolvent.name} is unlike the alcohols, ketones, esters and hydrocarbons whose "
            "effects were learnt, so its estimate is little more than a guess."
        )
        notes.append(Note(text, "unusual-cosolvent", cosolvent.name))
    return tuple(notes)
