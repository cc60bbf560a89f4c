"""What a property estimator must satisfy. A refusal satisfies all but the first."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from hypothesis import strategies as st

from scfframe.errors import EstimationError
from scfframe.interfaces.molecules import molecule
from scfframe.interfaces.properties import PropertyEstimator
from scfframe.properties.resolver import Resolver
from scfframe.testing.claims import expect, over
from scfframe.values.components import DIMENSIONS, Component, PressureCurve, Property

_LINKS = (
    "C", "C(C)", "C(C)(C)", "C=C", "c1ccc(cc1)", "C1CCC(CC1)", "CO", "C(O)", "C(=O)C", "C(=O)OC",
    "CN(C)", "C(=O)NC", "CS", "c1ccc2cc(ccc2c1)", "c1ccc(nc1)", "C1CCN(CC1)",
)  # fmt: skip
_ENDS = ("C", "CO", "C(=O)O", "CCl", "CN", "C#N", "C(F)(F)F", "c1ccccc1O", "c1ccccc1[N+](=O)[O-]")
_MOLECULES = st.builds(
    lambda links, end: "".join(["CC", *links, end]),
    st.lists(st.sampled_from(_LINKS), max_size=4),
    st.sampled_from(_ENDS),
)
_ORDINARY = ("CCCCCC", "CCCCO", "c1ccc2ccccc2c1", "OC(=O)c1ccccc1", "CCOC(C)=O", "Oc1ccccc1")
_LOWEST_MELTING_POINT = 20.0
_TEMPERATURES = np.array([250.0, 300.0, 350.0])


def answers_for_an_ordinary_molecule(estimator: PropertyEstimator) -> None:
    """It gives each property that it provides, for at least one of a few common compounds."""
    given = {name for smiles in _ORDINARY for name in _estimates(estimator, smiles)}
    for name in set(estimator.provides) - given:
        raise AssertionError(f"It refuses {name} for all of {', '.join(_ORDINARY)}.")


@over(_MOLECULES)
def every_heavy_atom_is_covered_once(estimator: PropertyEstimator, smiles: str) -> None:
    """The `atoms` of a value's details hold each heavy atom once, and no atom is ignored."""
    found = _estimates(estimator, smiles)
    for name, estimate in found.items():
        if "atoms" in estimate.details:
            covered = sorted(atom for group in estimate.details["atoms"] for atom in group)
            heavy = molecule(smiles).GetNumHeavyAtoms()
            expect(covered == list(range(heavy)), f"{name} covers {covered} of {heavy} atoms.")
    # No method has a group for these two, so equal values mean that the atom was skipped.
    one, other = (_estimates(estimator, f"C[{atom}]{smiles}") for atom in ("Te", "Po"))
    for name in one.keys() & other.keys() & DIMENSIONS.keys():
        ignored = _same(one[name].value, other[name].value)
        expect(not ignored, f"{name} is the same with a Te or a Po atom: it ignores them.")


@over(st.tuples(_MOLECULES, st.integers(1, 1000), st.booleans()))
def any_spelling_gives_one_answer(
    estimator: PropertyEstimator, case: tuple[str, int, bool]
) -> None:
    """The order of the atoms in a SMILES, and Kekulé or aromatic rings, make no difference."""
    from rdkit import Chem

    smiles, seed, kekule = case
    (spelling,) = Chem.MolToRandomSmilesVect(molecule(smiles), 1, seed, kekuleSmiles=kekule)
    first, second = _estimates(estimator, smiles), _estimates(estimator, spelling)
    expect(first.keys() == second.keys(), f"It refuses only one of {smiles} and {spelling}.")
    for name in first:
        one, other = first[name].value, second[name].value
        expect(_same(one, other), f"{name} is {one} for {smiles}, but {other} for {spelling}.")


@over(_MOLECULES)
def values_are_physical(estimator: PropertyEstimator, smiles: str) -> None:
    """Values are finite, positive and in SI, Tb is below Tc, and a pressure rises with T."""
    values = {name: found.value for name, found in _estimates(estimator, smiles).items()}
    for name, value in values.items():
        if isinstance(value, PressureCurve):
            rises = np.diff(value.ln_pressure(_TEMPERATURES)) > 0
            expect(rises, f"{name} does not rise with temperature.")
        elif name in DIMENSIONS:
            low, high = DIMENSIONS[name].plausible
            low = _LOWEST_MELTING_POINT if name == "Tm" else low
            plausible = math.isfinite(value) and low <= value <= high
            expect(plausible, f"{name} is {value:.6g}, which is not plausible in SI.")
    if "Tc" in values:
        inputs = _with_inputs(estimator, Component(smiles, smiles), "Tc")
        Tb = inputs["Tb"] if "Tb" in inputs else values.get("Tb", 0.0)
        expect(Tb < values["Tc"], f"Tb = {Tb:.6g} K is not below Tc = {values['Tc']:.6g} K.")


@over(st.tuples(_MOLECULES, st.sampled_from((".O", ".Cl"))))
def a_salt_is_not_taken_for_its_parent(estimator: PropertyEstimator, case: tuple[str, str]) -> None:
    """A hydrochloride or a hydrate is refused, or at least not given the parent's values."""
    parent, salt = _estimates(estimator, case[0]), _estimates(estimator, "".join(case))
    for name in parent.keys() & salt.keys() & DIMENSIONS.keys():
        expect(not _same(parent[name].value, salt[name].value), f"{name} ignores {case[1]}.")


PROPERTIES = (
    answers_for_an_ordinary_molecule,
    every_heavy_atom_is_covered_once,
    any_spelling_gives_one_answer,
    values_are_physical,
    a_salt_is_not_taken_for_its_parent,
)


def _estimates(estimator: PropertyEstimator, smiles: str) -> dict[str, Property]:
    """What it does not refuse, as it returns it: the resolver would hide an unphysical value."""
    found = {}
    for name in estimator.provides:
        try:
            component = _with_inputs(estimator, Component(smiles, smiles), name)
            found[name] = estimator.estimate(name, component)
        except EstimationError:
            continue
        expect(isinstance(found[name], Property), f"{name} of {smiles} is not a Property.")
    return found


def _with_inputs(estimator: PropertyEstimator, component: Component, name: str) -> Component:
    resolver = Resolver(component, [estimator], use_databanks=False)
    for needed in estimator.inputs(name):
        component = resolver.with_property(component, needed, (name,))
    return component


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, PressureCurve) and isinstance(other, PressureCurve):
        one, other = one.ln_pressure(_TEMPERATURES), other.ln_pressure(_TEMPERATURES)
    if isinstance(one, Mapping | str):
        return bool(one == other)
    return bool(np.allclose(one, other, rtol=1e-10, atol=0))
