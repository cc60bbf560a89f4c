"""A solute's fitted values beside its given or estimated ones, and what a fit makes of those."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.base.notes import Note, as_note
from scfframe.base.units import R
from scfframe.errors import InputError
from scfframe.fitting.effective import SUBLIMATION
from scfframe.fitting.problem import Derived
from scfframe.fitting.terms import PropertyTerm, Term
from scfframe.values.components import Component, Property
from scfframe.values.pressure_curves import ClapeyronCurve, TabulatedCurve

_LARGE_FACTORS = {
    SUBLIMATION: (10.0, 1e3),
    "sublimation_enthalpy": (1.5, 2.0),
    "solid_volume": (1.5, 1.5),
}
"""How far a fitted value may lie from a given one, and from an estimate, without a note."""
_SHOWN_UNITS = {"J/mol": (1e-3, "kJ/mol"), "m3/mol": (1e6, "cm3/mol")}
_TABLE_MARGIN = 30.0
_WILD_ESTIMATES = "estimates-out-of-range"


def implied(
    term: Term, values: Floats, known: Property | None, T: float
) -> Iterator[tuple[Derived, Floats]]:
    """What a term's `values` make of a property that was `known`, with the gradient.

    Of a sublimation pressure, it is the value at `T` and the enthalpy between the outer isotherms.
    """
    plain = term.plain
    if isinstance(term, PropertyTerm):
        value, words = term.fitted(values), (plain.name, plain.symbol, plain.meaning, plain.unit)
        found = Derived(*words, value, logarithmic=plain.logarithmic, effective=plain.effective)
        if known and known.origin != "assumed":
            found = attrs.evolve(found, reference=known.value, reference_origin=known.origin)
        yield found, np.array([value if plain.logarithmic else 1.0])
    elif term.key.name == SUBLIMATION:
        basis = term.basis(np.array([T]))[0]
        pressure, (ln_known, origin) = math.exp(basis @ values), _reference(known, np.array([T]))
        words = (SUBLIMATION, "Psub", f"{plain.meaning} at {T:.5g} K", "Pa")
        found = Derived(*words, pressure, float(np.exp(ln_known[0])), origin, logarithmic=True)
        yield found, pressure * basis
        if len(term.ends) > 1:
            ends = term.ends[[0, -1]]
            chord = np.array([-R, R]) / (1 / ends[0] - 1 / ends[1])
            rates, (ln_known, origin) = chord @ term.basis(ends), _reference(known, ends)
            meaning = f"sublimation enthalpy of {term.key.of[0]}"
            words = ("sublimation_enthalpy", "ΔHsub", meaning, "J/mol")
            yield Derived(*words, float(rates @ values), float(chord @ ln_known), origin), rates


def implausible(derived: Derived) -> list[Note]:
    if derived.name not in _LARGE_FACTORS:
        return []
    scale, unit = _SHOWN_UNITS.get(derived.unit, (1.0, derived.unit))
    fitted = f"The fitted {derived.meaning} is {scale * derived.value:.3g} {unit}"
    if derived.value <= 0 and not derived.logarithmic:
        text = f"{fitted}, which no solid has. The fit only describes the data."
        return [Note(text, "negative-enthalpy", derived.name)]
    is_estimate = derived.reference_origin == "estimated"
    limit = _LARGE_FACTORS[derived.name][is_estimate]
    if not (derived.factor > limit or 0 < derived.factor < 1 / limit):
        return []
    how = f"{derived.factor:.3g} times" if derived.factor > 1 else f"1/{1 / derived.factor:.3g} of"
    text = (
        f"{fitted}, {how} the {derived.reference_origin} {scale * derived.reference:.3g} {unit}. "
        "Quote it as a parameter of this fit, and not as a property of the solid."
    )
    # An estimated curve can itself be wrong by orders of magnitude, and so discredits no fit.
    is_rough = is_estimate and derived.name != "solid_volume"
    return [Note(text, "far-from-reference", derived.name, "routine" if is_rough else "caution")]


def with_tables(solute: Component, curves: Sequence[str], measured: Floats) -> Component:
    """Its estimated `curves` as numbers, or they would be estimated again from the fitted Tc."""
    T = np.unique(measured)
    T = np.array([T[0] - _TABLE_MARGIN, *T, T[-1] + _TABLE_MARGIN])
    tables = {
        name: attrs.evolve(known, value=TabulatedCurve(T, np.exp(known.value.ln_pressure(T))))
        for name, known in solute.properties.items()
        if name in curves and not isinstance(known.value, ClapeyronCurve | TabulatedCurve)
    }
    return solute.with_properties(**tables)


def calibrated(solute: Component) -> Component:
    """A fit makes up for wild estimates, so they no longer alarm."""
    text = "The estimates are far outside their methods' range, so the fitted parameters are "
    calm = Note(text + "effective values.", _WILD_ESTIMATES, severity="routine")
    changed = {}
    for name, known in solute.properties.items():
        notes = tuple(calm if as_note(n).code == _WILD_ESTIMATES else n for n in known.notes)
        changed[name] = attrs.evolve(known, notes=notes)
    return solute.with_properties(**changed)


def _reference(known: Property | None, T: Floats) -> tuple[Floats, str]:
    """ln of the given or estimated sublimation pressure, and its origin."""
    if known is not None:
        with suppress(InputError):  # It is given at one other temperature only.
            return known.value.ln_pressure(T), known.origin
    return np.full(len(T), np.nan), ""
