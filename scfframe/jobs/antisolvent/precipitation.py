"""How much of a dissolved solute comes out as the antisolvent is added.

    yield = 1 - r / r0,    r = x_solute / x_solvent in the saturated fluid

r0 is that ratio in the starting solution. This is the limit at equilibrium, with no solvent or
solute lost to the vapour. At high loadings the antisolvent dissolves the solid again.

The liquid boils until the two fluids become one, at their critical point. The path then goes on
in that one fluid, held just above the critical pressure while more antisolvent dilutes it.
"""

import math

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.equilibria.liquid_paths import Liquids, Path
from scfframe.jobs.antisolvent.results import Precipitation

Stage = tuple[Path, Liquids]
"""A path with its whole trace."""


@attrs.frozen
class _Point:
    P: float = math.nan
    loading: float = math.nan
    doubt: str = ""
    """The status of the fluid just before it, if that is not stable."""
    stage: int = 0


def ratio(liquids: Liquids) -> Floats:
    solute, solvent = liquids.x[:, 1], liquids.x[:, 2]
    # At a loading of 1 the solvent's fraction is rounding error.
    known = liquids.stable & (solvent > 0) & (liquids.loading < 1 - 1e-9)
    return np.asarray(solute / np.where(known, solvent, np.nan))


def yields(liquids: Liquids, initial: float) -> Floats:
    return np.maximum(1 - ratio(liquids) / initial, 0)


def precipitation(stages: list[Stage], initial: float, target: float) -> Precipitation:
    """`stages` are the boiling liquid and then any one fluid. `initial` is r0, if it dissolves."""
    if math.isnan(start := ratio(stages[0][1])[0]):
        why = stages[0][1].reason[0]
        return Precipitation("no-liquid", f"there is no saturated solution, since {why}")
    if math.isnan(initial):
        return Precipitation("supersaturated", "it cannot dissolve the charge")
    initial = min(initial, start * (1 - 1e-6))
    lows = [_least_dissolved(*stage) for stage in stages if np.isfinite(ratio(stage[1])).any()]
    best = min(lows, key=lambda liquids: ratio(liquids)[0])
    if not ratio(best)[0] < initial:
        return Precipitation("none", "the solute stays dissolved at every pressure", yield_max=0.0)
    onset, reached = (_first_below(stages, lows, initial * left) for left in (1, 1 - target))
    status, reason = "ok", ""
    if onset.doubt == "unstable" and not onset.stage:
        status, reason = "split", "the liquid splits in two where the solid would first appear"
    elif onset.doubt and not onset.stage:
        status, reason = "failed", "the curve could not be followed where the solid first appears"
    return Precipitation(
        status,
        reason,
        P_onset=math.nan if reason else onset.P,
        yield_max=float(yields(best, initial)[0]),
        P_yield_max=float(best.P[0]),
        P_target=reached.P,
        x_target=reached.loading,
        past_critical=bool(onset.stage if math.isnan(reached.P) else reached.stage),
    )


def _first_below(stages: list[Stage], lows: list[Liquids], limit: float) -> _Point:
    """Where r first falls to `limit`, in the stage that needs the least pressure for it."""
    from scipy.optimize import brentq

    def excess(loading: float, path: Path) -> float:
        x = path.one(loading).x[0]
        return float(np.nan_to_num(np.log(x[1] / x[2] / limit), nan=1.0))

    found = []
    for stage, ((path, traced), low) in enumerate(zip(stages, lows, strict=False)):
        if not ratio(low)[0] < limit:
            continue
        high = float(min([low.loading[0], *traced.loading[ratio(traced) < limit]]))
        before = max(int(np.searchsorted(traced.loading, high - 1e-9)) - 1, 0)
        point, doubt = path.one(high), str(traced.status[before])
        if ratio(traced)[before] >= limit:
            root = path.one(brentq(excess, traced.loading[before], high, (path,), xtol=1e-10))
            point, doubt = (root, "") if root.stable[0] else (point, str(root.status[0]))
        found.append(_Point(float(point.P[0]), float(point.loading[0]), doubt, stage))
    return min(found, key=lambda point: point.P, default=_Point())


def _least_dissolved(path: Path, traced: Liquids) -> Liquids:
    ratios = ratio(traced)
    place = int(np.nanargmin(ratios))
    near = [i for i in (place - 1, place, place + 1) if 0 <= i < len(ratios) and ratios[i] > 0]
    best = path.lowest(lambda liquids: np.log(ratio(liquids)), *traced.loading[[near[0], near[-1]]])
    return best if ratio(best)[0] < ratios[place] else traced.take(np.array([place]))
