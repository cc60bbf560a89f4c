"""What the predictors for CO2 share: the molecule that they read, and their ranges."""

import functools
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from scfframe.errors import EstimationError
from scfframe.interfaces import Component, Note, Predictor, SolventStates, molecule
from scfframe_plugins.estimators.structures import pattern

_CONDITIONS = {"T": (1.0, "K"), "P": (1e6, "MPa"), "density": (1.0, "kg/m3")}
_ZWITTERION = ("[OX2H][$([CX3]=O),$([SX4](=O)=O)]", "[NX3;!$(N[!#1;!$([CX4])])]")
_IMIDIC_ACID = "[OX2H][#6X3]=,:[#7X2]"


@attrs.frozen
class TrainedPredictor(Predictor):
    solvent = Component("CO2", "O=C=O", "124-38-9")
    optional = ("Tm",)

    @abstractmethod
    def _ranges(self) -> Mapping[str, Any]:
        """The elements, sizes, melting points and conditions that it was trained on."""

    @abstractmethod
    def _traits(self, solute: Component) -> Iterator[str]:
        """Further ways in which the solute is unusual, each a clause."""

    def warnings(self, solute: Component, states: SolventStates) -> tuple[str, ...]:
        notes = []
        if "Tm" not in solute:
            text = (
                f"No measured melting point of {solute.name} was given or found, so the prediction "
                "is less certain, and holds only if it is a solid. Give Tm if you know it."
            )
            notes.append(Note(text, "no-melting-point", solute.name, "routine"))
        if unusual := [*_unusual_traits(self._ranges(), solute), *self._traits(solute)]:
            text = (
                f"{solute.name} is outside the molecules that '{self.name}' was trained on: "
                f"{'; '.join(unusual)}. The band may be too narrow."
            )
            notes.append(Note(text, "unusual-molecule", solute.name))
        if "." in (solute.smiles or ""):
            text = (
                f"{solute.name} is a salt, hydrate or mixture, which '{self.name}' reads as one "
                "molecule. It was trained on very few, and the true solubility may be far lower."
            )
            notes.append(Note(text, "salt", solute.name))
        for name, (factor, unit) in _CONDITIONS.items():
            (low, high), values = self._ranges()["conditions"][name], getattr(states, name)
            if outside := np.count_nonzero((values < low) | (values > high)):
                text = (
                    f"At {outside:,} of {len(values):,} states, {name} is outside the "
                    f"{low / factor:g} to {high / factor:g} {unit} that '{self.name}' was trained "
                    "on. The band may be too narrow there."
                )
                notes.append(Note(text, "unusual-state"))
        return tuple(notes)


def structure(solute: Component) -> Any:
    """The solute's RDKit molecule, or a refusal."""
    if not solute.smiles:
        raise EstimationError(
            f"A prediction needs the structure of {solute.name}.",
            typed='In a study file, give smiles = "..." under [components].',
        )
    parsed = _as_amide(solute.smiles)
    if not any(atom.GetSymbol() == "C" for atom in parsed.GetAtoms()):
        raise EstimationError(
            f"The prediction is for organic solids, and {solute.name} has no carbon. "
            "Fit a correlation to measured points instead."
        )
    return parsed


@functools.lru_cache(maxsize=256)
def _as_amide(smiles: str) -> Any:
    """Structures that come from an InChI draw amides as imidic acids, N=C(O)."""
    parsed = molecule(smiles)
    if not parsed.HasSubstructMatch(pattern(_IMIDIC_ACID)):
        return parsed
    from rdkit import Chem, rdBase
    from rdkit.Chem.MolStandardize import rdMolStandardize

    enumerator = rdMolStandardize.TautomerEnumerator()
    enumerator.SetMaxTautomers(200)
    with rdBase.BlockLogs():
        # From the canonical atom order, so that a search that is cut short still has one answer.
        return enumerator.Canonicalize(Chem.MolFromSmiles(Chem.MolToSmiles(parsed)))


def _unusual_traits(trained: Mapping[str, Any], solute: Component) -> Iterator[str]:
    parsed = structure(solute)
    elements = {atom.GetSymbol() for atom in parsed.GetAtoms()} - {"H", *trained["elements"]}
    if elements:
        yield f"it contains {', '.join(sorted(elements))}"
    # A basic amine takes an acid's proton in the crystal, however the two are drawn.
    is_zwitterion = all(parsed.HasSubstructMatch(pattern(each)) for each in _ZWITTERION)
    if is_zwitterion or any(map(_is_ion, parsed.GetAtoms())):
        yield "it is ionic"
    size, (low, high) = parsed.GetNumHeavyAtoms(), trained["heavy_atoms"]
    if not low <= size <= high:
        yield f"it has {size} heavy atoms, not {low} to {high}"
    low, high = trained["Tm"]
    if "Tm" in solute and not low <= solute["Tm"] <= high:
        yield f"it melts at {solute['Tm']:g} K, not at {low:g} to {high:g} K"


def _is_ion(atom: Any) -> bool:
    """A charge that no neighbour balances, unlike those of a nitro group."""
    charge = atom.GetFormalCharge()
    return bool(charge) and all(n.GetFormalCharge() * charge >= 0 for n in atom.GetNeighbors())
