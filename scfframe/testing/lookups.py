"""What databanks and parameter sets must satisfy."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from scfframe import registry
from scfframe.errors import InputError
from scfframe.interfaces import Binary, Databank, EoS, MixingRule, ParameterSet
from scfframe.interfaces.fluids import OwnMixing
from scfframe.testing.claims import expect
from scfframe.values.components import DIMENSIONS, Component

_NOTHING = Component("no such substance", cas="9999999-99-5")
_COMMON = (
    Component("CO2", cas="124-38-9"),
    Component("ethanol", cas="64-17-5"),
    Component("methanol", cas="67-56-1"),
    Component("acetone", cas="67-64-1"),
    Component("naphthalene", cas="91-20-3"),
)
_TEMPERATURES = np.array([300.0, 340.0])


def unknown_stays_unknown(databank: Databank) -> None:
    """A made-up name or CAS number finds nothing."""
    expect(databank.identify(_NOTHING.name) is None, f"It identifies '{_NOTHING.name}'.")
    expect(not databank.lookup(str(_NOTHING.cas)), f"It has values for CAS {_NOTHING.cas}.")


def names_lead_to_one_substance(databank: Databank) -> None:
    """The CAS number that a name leads to identifies the same substance."""
    for match in _matches(databank):
        again = databank.identify(str(match.cas))
        same = again is not None and (again.cas, again.smiles) == (match.cas, match.smiles)
        expect(same, f"CAS {match.cas} does not lead back to {match.name}.")


def values_are_physical(databank: Databank) -> None:
    """Values are in SI, are marked as looked up, and have Tm and Tb below Tc."""
    for cas in sorted({str(each.cas) for each in (*_COMMON, *_matches(databank))}):
        found = databank.lookup(cas)
        for name, known in found.items():
            expect(known.origin == "databank", f"{name} of {cas} is marked '{known.origin}'.")
        values = {name: found[name].value for name in DIMENSIONS if name in found}
        try:
            Component(cas, **values)
        except InputError as error:
            raise AssertionError(str(error)) from error
        for name in {"Tm", "Tb"} & values.keys():
            expect(values[name] < values.get("Tc", np.inf), f"{name} of {cas} is not below Tc.")


DATABANK_PROPERTIES = (unknown_stays_unknown, names_lead_to_one_substance, values_are_physical)


def unknown_pair_has_no_values(parameters: ParameterSet) -> None:
    """A made-up substance has no parameters with anything."""
    for (eos, rule), other in itertools.product(_models(), _COMMON):
        found = parameters.lookup(eos, rule, other, _NOTHING)
        expect(not found, f"It has values for {other.name} with CAS {_NOTHING.cas}.")


def values_suit_the_rule(parameters: ParameterSet) -> None:
    """Each value is a parameter of the rule, for the pair asked, within bounds, with a source."""
    for (eos, rule), pair in itertools.product(_models(), itertools.combinations(_COMMON, 2)):
        declared = {p.name: p for part in rule.parts() for p in part.binary_parameters}
        for binary in parameters.lookup(eos, rule, *pair):
            what = f"{binary.label} for {eos.name} with {rule.name}"
            expect(binary.name in declared, f"{what} is not a parameter of that rule.")
            expect(set(binary.pair) == {c.name for c in pair}, f"{what} names another pair.")
            expect(binary.origin != "given", f"{what} is marked as given by the user.")
            (low, high), value = declared[binary.name].bounds, binary.value(_TEMPERATURES)
            expect((low <= value) & (value <= high), f"{what} is {binary.value}: out of bounds.")


def either_order(parameters: ParameterSet) -> None:
    """A pair has the same values whichever of the two is named first."""
    for (eos, rule), pair in itertools.product(_models(), itertools.combinations(_COMMON, 2)):
        one, other = (_values(parameters.lookup(eos, rule, *way)) for way in (pair, pair[::-1]))
        expect(one == other, f"{pair[0].name} and {pair[1].name} get {one}, or reversed {other}.")


PARAMETER_SET_PROPERTIES = (unknown_pair_has_no_values, values_suit_the_rule, either_order)


def _matches(databank: Databank) -> Iterator[Component]:
    for name in (*(each.name for each in _COMMON), *itertools.islice(databank.names(), 5)):
        try:
            match = databank.identify(name)
        except InputError:  # An ambiguous name is rightly refused.
            continue
        if match is not None and match.cas:
            yield match


def _models() -> list[tuple[EoS, MixingRule]]:
    rules = registry.available_models(MixingRule)
    return [
        (eos, rule)
        for eos in registry.available_models(EoS)
        for rule in (*rules, OwnMixing(eos))
        if eos.mixing_family == rule.family
    ]


def _values(binaries: Sequence[Binary]) -> list[str]:
    return sorted(f"{binary.name} = {binary.value}" for binary in binaries)
