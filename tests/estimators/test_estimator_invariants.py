"""The invariants catch wrong estimators, and the pattern files are sound."""

from importlib import resources

import attrs
import pytest

from scfframe import registry
from scfframe.errors import EstimationError
from scfframe.interfaces.molecules import molecule
from scfframe.interfaces.properties import PropertyEstimator
from scfframe.testing import estimators as invariants
from scfframe.values.components import Property
from scfframe_plugins.estimators import schemes
from scfframe_plugins.estimators.joback import Joback
from scfframe_plugins.estimators.structures import pattern

SCHEMES = {e.scheme for e in registry.available_models(PropertyEstimator) if hasattr(e, "scheme")}


def wrong(function, provides=("Tb",)):
    class Wrong(PropertyEstimator):
        name = "wrong"

        def estimate(self, name, component):
            return Property(function(name, component.smiles))

    Wrong.provides = provides
    return Wrong()


def refuse(name, smiles):
    raise EstimationError("No.")


def count_carbons(name, smiles):
    return 300.0 + sum(atom.GetSymbol() == "C" for atom in molecule(smiles).GetAtoms())


@attrs.frozen
class DropsAnAtom(Joback):
    def groups(self, name, component):
        groups = super().groups(name, component)
        return attrs.evolve(groups, atoms=groups.atoms[1:])


@pytest.mark.parametrize(
    ("estimator", "invariant", "message"),
    [
        (wrong(refuse), invariants.answers_for_an_ordinary_molecule, "refuses Tb"),
        (DropsAnAtom(), invariants.every_heavy_atom_is_covered_once, "covers.*state: CCC\\."),
        (wrong(count_carbons), invariants.every_heavy_atom_is_covered_once, "ignores"),
        (wrong(lambda _, s: 300.0 + len(s)), invariants.any_spelling_gives_one_answer, "but"),
        (wrong(lambda *_: -5.0), invariants.values_are_physical, "not plausible"),
        (wrong(lambda *_: 35.0, ("Pc",)), invariants.values_are_physical, "not plausible"),
        (wrong(lambda *_: 500.0, ("Tb", "Tc")), invariants.values_are_physical, "not below Tc"),
        (wrong(count_carbons), invariants.a_salt_is_not_taken_for_its_parent, "ignores"),
    ],
)
def test_a_wrong_estimator_is_caught(estimator, invariant, message):
    with pytest.raises(AssertionError, match=message):
        invariant(estimator)


def test_every_pattern_compiles_and_names_a_group():
    known = {group for scheme in SCHEMES for group in scheme.constants}
    known |= {"F", *schemes.table("fishtine")}
    for file in resources.files("scfframe_plugins.estimators").joinpath("patterns").iterdir():
        for rule in schemes.rules(file.name.removesuffix(".txt")):
            assert pattern(rule.smarts) is not None, rule
            assert set(rule.groups) <= known, rule


def test_a_scheme_with_its_own_patterns_loses_none_to_a_misspelt_group():
    for scheme in SCHEMES:
        if scheme.patterns != "unifac":
            assert scheme.rules == schemes.rules(scheme.patterns)
