"""Sorts the points of a source by kind, and keeps solubilities in liquids apart from the rest."""

import math
from typing import Any

import attrs
import numpy as np

from scfframe.base.arrays import Flags, Texts
from scfframe.base.composition import MOLE_FRACTION
from scfframe.readers.account import Account, quoted, rows_of
from scfframe.readers.checks import listed_value, possible
from scfframe.readers.conversion import Lookup, StatedSolubility, recast, to_mole_fractions
from scfframe.readers.names import codes, repeated, settle_melting, settle_solubility, settle_vle
from scfframe.readers.roles import is_gas
from scfframe.values.measurements import (
    LiquidSolubilityData,
    Measurements,
    MeltingData,
    VLEData,
    distinct,
)

_AMBIENT = 5e5
"""In Pa. Up to here, a solvent that is no gas is simply a liquid."""
_LOWEST_BOILING = 285.0
_SOLVENTS_LOOKED_UP = 50


def by_kind(
    parts: list[Measurements], component: Lookup | None, account: Account
) -> dict[str, Any]:
    """The fields of a `Reading` that hold points."""
    stated = StatedSolubility.joined([p for p in parts if isinstance(p, StatedSolubility)])
    melting = MeltingData.joined([part for part in parts if isinstance(part, MeltingData)])
    equilibria = [part for part in parts if isinstance(part, VLEData)]
    if account.options.kind == "vle":
        reason = "a solid's solubility, not vapour-liquid data"
        stated = account.leave_out(stated, ~_are_gases(stated.solute), reason, quiet=True)
    stated = possible(settle_solubility(stated, account), account)
    in_fluid, in_liquid, gases = _separate(stated, account)
    if len(gases):
        # The solubility of a gas is the composition of the liquid at its bubble point.
        dissolved = to_mole_fractions(gases, component, account, liquid=True)
        no_vapour = np.full(len(gases), np.nan)
        equilibria.append(recast(gases, VLEData, gas=gases.solute, x=dissolved.y, y=no_vapour))
    liquids = _in_liquids(in_liquid, component, account)
    bubbles = possible(VLEData.joined(equilibria), account)
    solids = possible(to_mole_fractions(in_fluid, component, account, liquid=False), account)
    if (together := solids.other_solid != "").any():
        text = (
            f"The {together.sum():,} points in {rows_of(solids, together)} were measured beside a "
            "second solid, which changes a solubility, so they are kept apart and not fitted."
        )
        account.warn(text, "two-solids", "routine")
    is_vle = bool(equilibria) and not len(in_fluid)
    if not is_vle and not account.melting:
        reason = "vapour-liquid equilibria in a file of solubilities"
        bubbles = account.leave_out(bubbles, np.ones(len(bubbles), dtype=bool), reason)
    return {
        "data": settle_vle(bubbles, account) if is_vle else solids.take(~together),
        "liquids": liquids,
        "mixed_solids": solids.take(together),
        "bubble_points": VLEData.joined([]) if is_vle else bubbles,
        "melting_points": possible(settle_melting(melting, account), account),
    }


def _in_liquids(
    stated: StatedSolubility, component: Lookup | None, account: Account
) -> LiquidSolubilityData:
    moles = to_mole_fractions(stated, component, account, liquid=True)
    x, u, gas = moles.y, moles.y_uncertainty, np.where(stated.x_gas == 0, "", stated.gas)
    data = recast(stated, LiquidSolubilityData, x_solute=x, x_uncertainty=u, gas=gas)
    reason = "its solubility is not possible; check its unit"
    return account.leave_out(data, ~((x > 0) & (x < 1)), reason)


def _separate(
    stated: StatedSolubility, account: Account
) -> tuple[StatedSolubility, StatedSolubility, StatedSolubility]:
    """The points of solids in a fluid, of solids in a liquid, and of gases in a liquid."""
    unpressed = np.isnan(stated.P) | (stated.P <= _AMBIENT)
    dissolved_gas = _are_gases(stated.solute)
    if (blank := np.isnan(stated.x_gas)).any():
        has_none = blank & (unpressed | _are_gases(stated.solvent))
        stated = attrs.evolve(stated, x_gas=np.where(has_none, 0.0, stated.x_gas))
    expanded = stated.x_gas != 0
    if account.liquid:
        unnamed = (stated.solvent == "") & (unpressed | expanded)
        solvent = np.where(unnamed, repeated(account.liquid, 1), stated.solvent)
        stated = attrs.evolve(stated, solvent=solvent)
    if ((stated.solvent == "") & expanded).any():
        cause = "these are solubilities in a gas-expanded liquid, which is not named."
        raise account.ask(cause, "solvent", (), "Add a column 'solvent', or name it.", "ethanol")
    liquid, kept = np.zeros(len(stated), dtype=bool), np.ones(len(stated), dtype=bool)

    def refuse(rows: Flags, reason: str) -> None:
        account.leave_out(stated, rows & kept, reason)
        kept[rows] = False

    solvents, names = codes(stated.solvent), distinct(stated.solvent)
    named = [(code, name) for code, name in enumerate(names) if name and not is_gas(name)]
    for count, (code, name) in enumerate(named):
        boiling = listed_value("Tb", name) if count < _SOLVENTS_LOOKED_UP else math.nan
        if boiling < _LOWEST_BOILING:
            continue
        own = (solvents == code) & ~dissolved_gas
        under_gas = own & (expanded | (stated.gas != ""))
        pressed = own & ~unpressed & ~under_gas
        liquid |= under_gas
        # A solvent that is hot and compressed, such as subcritical water, counts as a fluid.
        if (stated.T[pressed] < boiling).all():
            liquid |= own & unpressed
            reason = f"{quoted(name)} is a liquid there, not a supercritical fluid"
            refuse(pressed, f"{reason}; if a gas expands it, name that in a column 'gas'")
    # Where a gas is named but not measured, the pressure says whether there is any.
    x_gas = np.where(liquid & (stated.gas != "") & ~expanded & ~unpressed, np.nan, stated.x_gas)
    stated = attrs.evolve(stated, x_gas=x_gas)
    refuse(expanded & ~liquid, "it has a fraction of gas in a liquid, but its solvent is a gas")
    refuse(np.isnan(stated.P) & (~liquid | (x_gas != 0)), "the pressure is missing")
    refuse(liquid & (stated.cosolvent_fraction != 0), "its solvent is a mixture of liquids")
    reason = "a solubility in a gas-expanded liquid must be a mole fraction of the whole liquid"
    refuse(liquid & (x_gas != 0) & (stated.basis != MOLE_FRACTION), reason)
    fluid = kept & ~liquid & ~dissolved_gas
    in_fluid = stated if fluid.all() else stated.take(fluid)
    return in_fluid, stated.take(kept & liquid), stated.take(kept & dissolved_gas)


def _are_gases(names: Texts) -> Flags:
    return np.array([is_gas(name) for name in distinct(names)], dtype=bool)[codes(names)]
