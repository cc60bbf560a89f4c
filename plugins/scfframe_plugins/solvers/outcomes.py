"""What can become of a row. A search keeps the codes, and words them at the end."""

import numpy as np

from scfframe.interfaces import Integers

_table: list[tuple[str, str]] = []


def _code(status: str, reason: str = "") -> int:
    _table.append((status, reason))
    return len(_table) - 1


OK, UNCHECKED = _code("ok"), _code("unchecked")
UNTESTED = _code("failed", "the stability test met a trial phase that has no density")
UNSOLVED = _code("failed", "the equal-fugacity equations did not converge")
# Of a solid beside a fluid:
MELT = _code("melt", "the stable fluid beside the solid is a solute-rich liquid")
SPLIT = _code("two-fluids", "the fluid splits in two")
UNRESOLVED = _code("two-fluids", "the fluid splits, but no stable pair of phases was found")
MOLTEN = _code("no-solid", "the temperature is at or above the melting point")
MODEL_MOLTEN = _code(
    "no-solid",
    "above this model's own melting point: its liquid solute is more stable than the solid",
)
NO_ROOT = _code("failed", "the equal-fugacity equation did not converge")
# Of a liquid beside a fluid:
MISCIBLE = _code("miscible", "the solute and the solvent are one fluid in every proportion")
SPLITS_FIRST = _code("two-fluids", "the fluid splits in two before the liquid saturates it")
# Of a bubble or dew point:
NEVER_SPLITS = _code("none", "past the critical point: one phase at every pressure")
JUMP = _code("failed", "the model's density jumps here, with no two phases of equal fugacity")
RETROGRADE = _code("none", "past the critical point: this composition has dew points only")
CRITICAL = _code("none", "at the critical point, as nearly as can be resolved")
TWO_LIQUIDS = _code("unstable", "the liquid splits into two liquids before it boils")
IMMISCIBLE = _code("unstable", "no single liquid of this composition is stable up to 200 MPa")
# Of a flash:
ONE_PHASE = _code("one-phase")
VAPOUR_LIQUID, LIQUID_LIQUID = _code("vapour-liquid"), _code("liquid-liquid")
NO_PAIR = _code("failed", "the feed splits, but into no stable pair: it may form three fluids")

_STATUSES, _REASONS = np.array(_table, dtype=object).T


def worded(codes: Integers) -> tuple[np.ndarray, np.ndarray]:
    """The status and the reason of each row."""
    return _STATUSES.take(codes), _REASONS.take(codes)
