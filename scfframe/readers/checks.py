"""Refuses impossible points, and warns of implausible ones."""

import math
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from scfframe.base import units
from scfframe.base.arrays import Flags, Floats, Integers, Texts
from scfframe.base.composition import FRACTIONS
from scfframe.base.notes import Note
from scfframe.errors import InputError
from scfframe.readers.account import Account, Data, quoted, rows_of
from scfframe.readers.conversion import StatedSolubility
from scfframe.readers.names import codes
from scfframe.readers.reading import Reading
from scfframe.values.components import Component
from scfframe.values.measurements import Measurements, SolubilityData, VLEData, distinct

LARGE_SOLUBILITY = 0.1
DISAGREEMENT = 1.25
"""The ratio of two solubilities at one state past which they disagree."""
VLE_DISAGREEMENT = 0.05
_HIGHEST_PRESSURE = 1e9
_MELTED = "above-melting-point"
_SOLUTES_SHOWN = 10
_SOLUTES_LOOKED_UP = 500


def possible(data: Data, account: Account) -> Data:
    """`data` without the points that cannot be true, each of which is recorded."""
    kept = np.ones(len(data), dtype=bool)

    def require(good: Flags, values: Floats, reason: str) -> None:
        bad = kept & ~good
        account.leave_out(data, bad, [reason.format(value) for value in values[bad].tolist()])
        kept[bad] = False

    low, high = units.TEMPERATURE.plausible
    T, P = data.T, data.P
    require((T >= low) & (T <= high), T, "a temperature of {:g} K is not possible; check its unit")
    inside = (P > 0) & (P <= _HIGHEST_PRESSURE)
    if isinstance(data, SolubilityData):
        inside |= np.isnan(P)  # Only a point in a liquid gets this far without one.
    require(inside, P / 1e6, "a pressure of {:g} MPa is not possible; check its unit")
    if isinstance(data, SolubilityData):
        y, share = data.y, data.cosolvent_fraction
        bounded = np.isin(data.basis, FRACTIONS) if isinstance(data, StatedSolubility) else True
        require(((y > 0) & (y < 1)) | ~np.asarray(bounded), y, "y = {:g} is not between 0 and 1")
        require(np.isfinite(y) & (y > 0), y, "a solubility of {:g} is not a positive number")
        require((share >= 0) & (share < 1), share, "a cosolvent fraction of {:g} is not possible")
    if isinstance(data, StatedSolubility):
        gas = np.nan_to_num(data.x_gas)
        require((gas >= 0) & (gas < 1), gas, "a gas fraction of {:g} is not possible")
        total = np.where(gas > 0, gas + data.y, 0.0)
        require(total <= 1, total, "the fractions of gas and solid add up to {:g}")
    if isinstance(data, VLEData):
        require(~np.isnan(data.x) | ~np.isnan(data.y), T, "it has neither x nor y")
        require(~((data.x < 0) | (data.x > 1)), data.x, "x = {:g} is not between 0 and 1")
        require(~((data.y < 0) | (data.y > 1)), data.y, "y = {:g} is not between 0 and 1")
    return data if kept.all() else data.take(kept)


def implausible(data: SolubilityData | VLEData, liquid: bool = False) -> list[Note]:
    """What is suspect in data that are possible."""
    warnings = []

    def suspect(rows: Flags, what: str, remedy: str) -> None:
        if rows.any():
            warnings.append(Note(f"{what} in {rows_of(data, rows)}. {remedy}", "implausible"))

    unit = "Check its unit."
    suspect(data.P > 1e8, "The pressure is above 100 MPa", unit)
    if isinstance(data, VLEData):
        for x in (data.x, data.y):
            first, second = _repeats(data, [data.solvent, data.gas], x)
            apart = x[second] - x[first] > VLE_DISAGREEMENT
            warnings += _disagreements(data, x, first[apart], second[apart])
        return warnings
    suspect((data.T < 240) | (data.T > 550), "The temperature is outside 240 to 550 K", unit)
    suspect(data.P < 1e6, "The pressure is below 1 MPa", unit)
    suspect(data.cosolvent_fraction > 0.3, "The cosolvent is over 30 mol % of the fluid", unit)
    suspect(data.y_uncertainty > data.y, "The uncertainty exceeds the solubility", unit)
    large = (data.y > LARGE_SOLUBILITY) & (not liquid)
    large = large & ~_is_molten(data, data.Tm) if large.any() else large
    for name, rows in _by_solute(data, large):
        doubt = (
            f"The mole fraction of {name} reaches {data.y[rows].max():.3g}, which is implausible "
            f"for a solid in a supercritical fluid (above {LARGE_SOLUBILITY} in "
            f"{rows_of(data, rows)}). A factor such as 10^-5 may have been lost."
        )
        warnings.append(Note(doubt, "implausible", data.solute[rows][0]))
    system = (data.solute, data.solvent, data.cosolvent, data.cosolvent_fraction, data.source)
    first, second = _repeats(data, system, data.y)
    explained = 3 * np.hypot(data.y_uncertainty[first], data.y_uncertainty[second])
    apart = data.y[second] > DISAGREEMENT * data.y[first]
    apart &= ~(data.y[second] - data.y[first] <= explained)
    warnings += _disagreements(data, data.y, first[apart], second[apart])
    return warnings if liquid else warnings + _melted(data, data.Tm)


def above_melting_point(data: SolubilityData, Tm: Mapping[str, float]) -> list[Note]:
    """Warnings for the points at or above these melting points, given by solute.

    `read_data` has already warned of those above a melting point that is in the file.
    """
    known = np.array([Tm.get(name, np.nan) for name in distinct(data.solute)])
    return _melted(data, np.where(data.T >= data.Tm, np.nan, known[codes(data.solute)]))


def with_listed_melting_points(reading: Reading) -> Reading:
    """With the same warnings from the databanks, for the solutes that have no Tm in the file."""
    if not isinstance(data := reading.data, SolubilityData):
        return reading
    lacking = np.isnan(data.Tm) & (data.solute != "")
    solutes = list(dict(zip(data.solute[lacking], data.smiles[lacking], strict=True)).items())
    Tm = {name: listed_value("Tm", name, smiles) for name, smiles in solutes[:_SOLUTES_LOOKED_UP]}
    return attrs.evolve(reading, warnings=(*reading.warnings, *above_melting_point(data, Tm)))


def listed_value(wanted: str, name: str, smiles: str = "") -> float:
    """A databank's, or NaN. A structure that cannot be read is refused when a model needs it."""
    from scfframe.properties import looked_up

    try:
        return looked_up(Component(name, smiles or None), wanted)
    except InputError:
        return math.nan


def _melted(data: SolubilityData, Tm: Floats) -> list[Note]:
    if np.isnan(Tm).all():
        return []
    molten = _is_molten(data, Tm)
    notes = []
    for name, rows in _by_solute(data, (data.T >= Tm) & ~molten):
        text = (
            f"There is no solid in {rows_of(data, rows)}: the temperature is at or above the "
            f"melting point of {name}, {Tm[rows][0]:g} K. These points are kept in every fit, and "
            "bend the solid's curve: delete them, or check the melting point."
        )
        typed = 'To model the melt too, give state = "solid-or-liquid" under [components.NAME].'
        notes.append(Note(text, _MELTED, data.solute[rows][0], typed=typed))
    for name, rows in _by_solute(data, molten):
        text = f"The melting point of {name}, {Tm[rows][0]:g} K, is below every point"
        notes.append(Note(f"{text}: it is a liquid.", _MELTED, data.solute[rows][0], "routine"))
    return notes


def _is_molten(data: SolubilityData, Tm: Floats) -> Flags:
    """The rows of the solutes that are molten at all their points."""
    solutes = codes(data.solute)
    return ~np.isin(solutes, solutes[~(data.T >= Tm)])


def _by_solute(data: SolubilityData, rows: Flags) -> list[tuple[str, Flags]]:
    """These rows, split by solute. Past the first few, the rest go together."""
    groups = []
    names = distinct(data.solute[rows])
    for name in names[:_SOLUTES_SHOWN]:
        own = rows & (data.solute == name)
        groups.append((quoted(name) if name else "the solute", own))
        rows = rows & ~own
    if others := names[_SOLUTES_SHOWN:]:
        groups.append((f"{len(others):,} more solutes, such as {quoted(others[0])}", rows))
    return groups


def _repeats(
    data: Measurements, system: Sequence[Texts | Floats], values: Floats
) -> tuple[Integers, Integers]:
    """The places of the lowest and the highest value at each state."""
    places = np.flatnonzero(~np.isnan(values))
    if not len(places):
        return places, places
    columns = [codes(np.asarray(c, dtype=object)) if c.dtype == object else c for c in system]
    keys = [key[places] for key in (np.round(data.P), np.round(data.T, 6), *columns)]
    order = np.lexsort([values[places], *keys])
    changes = np.logical_or.reduce([np.diff(key[order]) != 0 for key in keys])
    return places[order[np.r_[True, changes]]], places[order[np.r_[changes, True]]]


def _disagreements(
    data: Measurements, values: Floats, first: Integers, second: Integers
) -> list[Note]:
    if not len(first):
        return []
    earliest = int(np.minimum(data.row[first], data.row[second]).argmin())
    a, b = sorted((first[earliest], second[earliest]), key=lambda place: data.row[place])
    rows = f"Rows {data.row[a]} and {data.row[b]}"
    if len(distinct(data.sheet)) > 1 or data.row[a] == data.row[b]:
        rows = f"The points in {rows_of(data, np.array([a, b]))}"
    more = f" Duplicates disagree at {len(first):,} states in all." if len(first) > 1 else ""
    text = f"{rows} are duplicates, at {data.T[a]:g} K and {data.P[a] / 1e6:g} MPa, but disagree"
    text += f": {values[a]:.4g} and {values[b]:.4g}.{more} All were kept."
    return [Note(text, "duplicates-disagree")]
