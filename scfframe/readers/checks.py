"""Refuses impossible points, and warns of implausible ones."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np

from scfframe.base import units
from scfframe.base.arrays import Flags, Floats, Integers, Texts
from scfframe.readers.account import Account, quoted, row_list
from scfframe.readers.amounts import FRACTIONS
from scfframe.readers.conversion import StatedSolubility
from scfframe.readers.names import codes
from scfframe.readers.reading import LeftOut
from scfframe.values.measurements import Measurements, SolubilityData, VLEData, distinct

Data = TypeVar("Data", bound=Measurements)

LARGE_SOLUBILITY = 0.1
DISAGREEMENT = 1.25
"""The ratio of two solubilities at one state past which they disagree."""
VLE_DISAGREEMENT = 0.05
_HIGHEST_PRESSURE = 1e9
_SOLUTES_SHOWN = 10


def possible(data: Data, account: Account) -> Data:
    """`data` without the points that cannot be true, each of which is recorded."""
    kept = np.ones(len(data), dtype=bool)

    def require(good: Flags, values: Floats, reason: str) -> None:
        bad = kept & ~good
        for row, value in zip(data.row[bad].tolist(), values[bad].tolist(), strict=True):
            account.refused.append(LeftOut(row, reason.format(value)))
        kept[bad] = False

    low, high = units.TEMPERATURE.plausible
    T, P = data.T, data.P
    require((T >= low) & (T <= high), T, "a temperature of {:g} K is not possible; check its unit")
    inside = (P > 0) & (P <= _HIGHEST_PRESSURE)
    require(inside, P / 1e6, "a pressure of {:g} MPa is not possible; check its unit")
    if isinstance(data, SolubilityData):
        y, share = data.y, data.cosolvent_fraction
        bounded = np.isin(data.basis, FRACTIONS) if isinstance(data, StatedSolubility) else True
        require(((y > 0) & (y < 1)) | ~np.asarray(bounded), y, "y = {:g} is not between 0 and 1")
        require(np.isfinite(y) & (y > 0), y, "a solubility of {:g} is not a positive number")
        require((share >= 0) & (share < 1), share, "a cosolvent fraction of {:g} is not possible")
    if isinstance(data, VLEData):
        require(~np.isnan(data.x) | ~np.isnan(data.y), T, "it has neither x nor y")
        require(~((data.x < 0) | (data.x > 1)), data.x, "x = {:g} is not between 0 and 1")
        require(~((data.y < 0) | (data.y > 1)), data.y, "y = {:g} is not between 0 and 1")
    return data if kept.all() else data.take(kept)


def implausible(data: SolubilityData | VLEData) -> list[str]:
    """What is suspect in data that are possible."""
    warnings = []

    def suspect(rows: Flags, what: str, remedy: str) -> None:
        if rows.any():
            warnings.append(f"{what} in {row_list(data.row[rows])}. {remedy}")

    unit = "Check its unit."
    suspect(data.P > 1e8, "The pressure is above 100 MPa", unit)
    if isinstance(data, VLEData):
        for x in (data.x, data.y):
            first, second = _repeats(data, [data.solvent, data.gas], x, ~np.isnan(x))
            apart = x[second] - x[first] > VLE_DISAGREEMENT
            warnings += _disagreements(data, x, first[apart], second[apart])
        return warnings
    suspect((data.T < 240) | (data.T > 550), "The temperature is outside 240 to 550 K", unit)
    suspect(data.P < 1e6, "The pressure is below 1 MPa", unit)
    suspect(data.cosolvent_fraction > 0.3, "The cosolvent is over 30 mol % of the fluid", unit)
    suspect(data.y_uncertainty > data.y, "The uncertainty exceeds the solubility", unit)
    for name, rows in _by_solute(data, data.y > LARGE_SOLUBILITY):
        warnings.append(
            f"The mole fraction of {name} reaches {data.y[rows].max():.3g}, which is implausible "
            f"for a solid in a supercritical fluid (above {LARGE_SOLUBILITY} in "
            f"{row_list(data.row[rows])}). A factor such as 10^-5 may have been lost."
        )
    system = (data.solute, data.solvent, data.cosolvent, data.cosolvent_fraction)
    first, second = _repeats(data, system, data.y, np.ones(len(data), dtype=bool))
    explained = 3 * np.hypot(data.y_uncertainty[first], data.y_uncertainty[second])
    apart = data.y[second] > DISAGREEMENT * data.y[first]
    apart &= ~(data.y[second] - data.y[first] <= explained)
    warnings += _disagreements(data, data.y, first[apart], second[apart])
    return warnings + _melted(data, data.Tm)


def above_melting_point(data: SolubilityData, Tm: Mapping[str, float]) -> list[str]:
    """Warnings for the points at or above these melting points, given by solute.

    `read_data` has already warned of those above a melting point that is in the file.
    """
    known = np.array([Tm.get(name, np.nan) for name in distinct(data.solute)])
    return _melted(data, np.where(data.T >= data.Tm, np.nan, known[codes(data.solute)]))


def _melted(data: SolubilityData, Tm: Floats) -> list[str]:
    return [
        f"There is no solid in {row_list(data.row[rows])}: the temperature is at or above "
        f"the melting point of {name}, {Tm[rows][0]:g} K."
        for name, rows in _by_solute(data, data.T >= Tm)
    ]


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
    data: Measurements, system: Sequence[Texts | Floats], values: Floats, among: Flags
) -> tuple[Integers, Integers]:
    """The places of the lowest and the highest value at each state."""
    places = np.flatnonzero(among)
    if not len(places):
        return places, places
    columns = [codes(np.asarray(c, dtype=object)) if c.dtype == object else c for c in system]
    keys = [key[places] for key in (np.round(data.P), np.round(data.T, 6), *columns)]
    order = np.lexsort([values[places], *keys])
    changes = np.logical_or.reduce([np.diff(key[order]) != 0 for key in keys])
    return places[order[np.r_[True, changes]]], places[order[np.r_[changes, True]]]


def _disagreements(
    data: Measurements, values: Floats, first: Integers, second: Integers
) -> list[str]:
    if not len(first):
        return []
    earliest = int(np.minimum(data.row[first], data.row[second]).argmin())
    a, b = sorted((first[earliest], second[earliest]), key=lambda place: data.row[place])
    more = f" Duplicates disagree at {len(first):,} states in all." if len(first) > 1 else ""
    return [
        f"Rows {data.row[a]} and {data.row[b]} are duplicates, at {data.T[a]:g} K and "
        f"{data.P[a] / 1e6:g} MPa, but disagree: {values[a]:.4g} and {values[b]:.4g}.{more} "
        "All were kept."
    ]
