"""Measured data in SI, however they were written down."""

from collections.abc import Sequence
from typing import Any, Self

import attrs
import numpy as np

from scfframe.base.arrays import Flags, Floats, Integers, Texts


def _blank(missing: object, dtype: type) -> Any:
    """The default of a column that may be left out."""
    return attrs.Factory(lambda points: np.full(len(points), missing, dtype), takes_self=True)


_UNNAMED, _UNPLACED, _UNKNOWN = _blank("", object), _blank(0, np.intp), _blank(np.nan, float)


@attrs.frozen(eq=False, kw_only=True)
class Measurements:
    """Columns of one length. A missing number is NaN and a missing name is ""."""

    T: Floats
    P: Floats
    solvent: Texts
    row: Integers = _UNPLACED
    """Where each point stands in its file, counted from 1, for messages."""
    sheet: Texts = _UNNAMED
    column: Integers = _UNPLACED
    """From 1, or 0 in a source that has none."""

    def __len__(self) -> int:
        return len(self.T)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """The rows of all these parts, of which there may be none."""
        if len(parts) == 1:
            return parts[0]
        fields = attrs.fields(cls)
        if not parts:
            dtypes = {Texts: object, Integers: np.intp, Flags: bool}
            return cls(**{f.name: np.empty(0, dtypes.get(f.type, float)) for f in fields})
        return cls(**{f.name: np.concatenate([getattr(p, f.name) for p in parts]) for f in fields})

    def to_columns(self) -> dict[str, Any]:
        """A dict of columns that pandas accepts."""
        return attrs.asdict(self, recurse=False)

    def take(self, rows: Flags | Integers) -> Self:
        """These rows only."""
        return type(self)(**{name: column[rows] for name, column in self.to_columns().items()})


@attrs.frozen(eq=False, kw_only=True)
class SolubilityData(Measurements):
    """Mole fractions `y` of solids in a fluid. The cosolvent fraction is solute-free."""

    y: Floats
    y_uncertainty: Floats = _UNKNOWN
    solute: Texts = _UNNAMED
    smiles: Texts = _UNNAMED
    cosolvent: Texts = _UNNAMED
    cosolvent_fraction: Floats
    Tm: Floats = _UNKNOWN
    fusion_enthalpy: Floats = _UNKNOWN
    source: Texts = _UNNAMED
    """The laboratory or paper that measured each point."""
    other_solid: Texts = _UNNAMED
    """A second solid that was in the cell."""


@attrs.frozen(eq=False, kw_only=True)
class LiquidSolubilityData(Measurements):
    """Solids in a liquid `solvent`, pure or expanded by a `gas`. Fractions are of the whole liquid.

    In a pure liquid `gas` is "", `x_gas` is 0 and P may be missing. In an expanded liquid `x_gas`
    is missing where only the pressure was measured.
    """

    x_solute: Floats
    x_uncertainty: Floats = _UNKNOWN
    solute: Texts = _UNNAMED
    smiles: Texts = _UNNAMED
    gas: Texts = _UNNAMED
    x_gas: Floats
    Tm: Floats = _UNKNOWN
    fusion_enthalpy: Floats = _UNKNOWN


@attrs.frozen(eq=False, kw_only=True)
class VLEData(Measurements):
    """Binary vapour-liquid equilibria of a `gas` and a liquid `solvent`.

    `x` and `y` are the mole fractions of the gas in the liquid and in the vapour.
    """

    gas: Texts
    x: Floats
    y: Floats


@attrs.frozen(eq=False, kw_only=True)
class MeltingData(Measurements):
    """The temperatures at which a solid melts under the pressure of a gas, its `solvent`."""

    solute: Texts = _UNNAMED
    smiles: Texts = _UNNAMED


def distinct(names: Texts | list[str]) -> list[str]:
    """The names in a column, in order of first appearance."""
    return list(dict.fromkeys(np.asarray(names).tolist()))
