"""One solvent's curve at one temperature: how it swells alone, and then with the solute.

    dv/v = [v(T, P, x) - v0] / v0,    dV/V = v x0_solvent / (v0 x_solvent) - 1

v0 belongs to the antisolvent-free liquid at 1 bar, or at its bubble pressure if that is higher.
The total expansion dV/V takes all of the solvent to stay in the liquid. The criterion is that of
de la Fuente Badilla, Peters and de Swaan Arons, J. Supercrit. Fluids 17 (2000) 13.
"""

import math
from typing import Any

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.equilibria.amounts import in_liquid
from scfframe.equilibria.liquid_paths import Liquids, OneFluidPath, Path, SaturatedPath, SolventPath
from scfframe.equilibria.solubility import SolidFluidSystem
from scfframe.equilibria.vle import Choice, FluidPair
from scfframe.interfaces import LIQUID
from scfframe.jobs.antisolvent.precipitation import Stage, precipitation, ratio, yields
from scfframe.jobs.antisolvent.results import Expansion, GasCurve
from scfframe.values.concentration import Concentration

_START_PRESSURE = 1e5
_ROUNDING = 1e-12
_ABOVE_CRITICAL = 1.02
_JUST_SATURATED = 1e-3
"""A solution that was made up to the measured solubility must not pass for supersaturated."""


@attrs.frozen(eq=False)
class Request:
    """`P`, or the antisolvent's solute-free fraction `x`, chooses the points to list.

    With no `charge`, each solution starts saturated.
    """

    T: Floats
    target_yield: float
    charge: Concentration | None = None
    P: Floats | None = None
    x: Floats | None = None


def solvent_curve(pair: Choice, T: float, request: Request) -> GasCurve:
    path = SolventPath(pair.model, pair.fluid, T)
    return GasCurve(pair.fluid.components[1].name, T, pair, _expansion(path, path.trace(), request))


def with_solute(
    curve: GasCurve, choice: Choice, system: SolidFluidSystem, request: Request
) -> GasCurve:
    path = SaturatedPath(system.model, system.fluid, curve.T, system)
    traced = path.trace()
    initial = float(ratio(traced)[0])
    if request.charge is not None:
        x = in_liquid(request.charge, system.solute, system.fluid.components[2], curve.T)[0]
        initial = x / (1 - x) if x / (1 - x) <= initial * (1 + _JUST_SATURATED) else math.nan
    beyond = [] if math.isnan(initial) else _past_the_critical_point(curve, choice, system)
    one_fluid: dict[str, Any] | None = None
    for _, own in beyond:
        one_fluid = {"P": own.P, "x_solute_free": own.loading, "x_solute": own.x[:, 1]}
        one_fluid |= {"yield": yields(own, initial), "status": own.status}
    return attrs.evolve(
        curve,
        ternary_choice=choice,
        ternary=_expansion(path, traced, request, initial),
        precipitation=precipitation([(path, traced), *beyond], initial, request.target_yield),
        one_fluid=one_fluid,
    )


def _past_the_critical_point(
    curve: GasCurve, choice: Choice, system: SolidFluidSystem
) -> list[Stage]:
    """Nothing if the two fluids have no critical point at this temperature."""
    T, pair = curve.T, curve.choice
    if choice.label != pair.label:
        gas, _, solvent = system.fluid.components
        own = [b for b in system.fluid.binaries if system.solute.name not in b.pair]
        pair = attrs.evolve(choice, fluid=system.model.bind([gas, solvent], own))
    if not (points := FluidPair(pair).isotherms(T).critical_points):
        return []
    top = max(points, key=lambda point: point["P"])
    path = OneFluidPath(system.model, system.fluid, T, system, _ABOVE_CRITICAL * top["P"], top["x"])
    return [(path, path.trace())]


def _expansion(
    path: SolventPath | SaturatedPath,
    traced: Liquids,
    request: Request,
    initial: float | None = None,
) -> Expansion:
    """`traced` is the whole path. With a solute, `initial` is its ratio in the charge."""
    start = traced.take(np.array([0]))
    v0 = path.batch(1).phase(np.maximum(start.P, _START_PRESSURE), start.x, LIQUID).volume[0]

    def columns(liquids: Liquids) -> dict[str, Any]:
        solvent = np.where(liquids.x[:, -1] > 0, liquids.x[:, -1], np.nan)
        found = {"P": liquids.P, "x": liquids.x[:, 0], "y": liquids.y[:, 0]}
        found["expansion"] = liquids.volume / v0 - 1
        found["total_expansion"] = liquids.volume / v0 * start.x[0, -1] / solvent - 1
        if initial is not None:
            found |= {"x_solute": liquids.x[:, 1], "y_solute": liquids.y[:, 1]}
            found["x_solute_free"] = liquids.loading
        stable = {name: np.where(liquids.stable, column, np.nan) for name, column in found.items()}
        share = {} if initial is None else {"yield": yields(liquids, initial)}
        return {**stable, "status": liquids.status, "reason": liquids.reason, **share}

    if request.P is not None:
        points = columns(path.at_pressure(request.P)) | {"P": request.P}
    else:
        asked = traced.take(traced.status != "none") if request.x is None else path.at(request.x)
        points = columns(asked) | {"x" if initial is None else "x_solute_free": asked.loading}
    status, reason, least = _minimum(path, traced)
    result = Expansion(status, reason, points, columns(traced))
    if least is None:
        return result
    at = {name: column.item() for name, column in columns(least).items()}
    return attrs.evolve(
        result,
        P_min=at["P"],
        x_min=at["x"],
        expansion_min=at["expansion"],
        total_expansion_at_min=at["total_expansion"],
        P_min_formal=at["P"] if status == "ok" else _formal_minimum(path, traced),
    )


def _minimum(path: Path, traced: Liquids) -> tuple[str, str, Liquids | None]:
    """The stable liquid of least molar volume, unless it stands at an end of the path."""
    if not traced.stable[0]:
        return "no-liquid", f"there is no liquid to start from ({traced.reason[0]})", None
    place = int(np.where(traced.stable, traced.volume, np.inf).argmin())
    beside = [i for i in (place - 1, place + 1) if 0 <= i < len(traced.P)]
    around = [place, *(i for i in beside if traced.stable[i])]
    ends = traced.take(np.array([min(around), max(around)]))
    least = path.lowest(_ln_volume, *ends.loading)
    if least.stable[0] and least.volume[0] < ends.volume.min() * (1 - _ROUNDING):
        return "ok", "", least
    # Beside a limit of solubility, as in water, there is no bubble point to be unstable.
    if ((traced.status == "unstable") & np.isfinite(traced.P))[beside].any():
        reason = "the model splits the liquid in two where its molar volume would be least"
        return "split", reason, traced.take(np.array([place]))
    if "failed" in traced.status[beside] or not least.stable[0]:
        return "failed", "the curve could not be followed where the molar volume is least", None
    trend = "rises from the start" if place == 0 else "falls to the end of the curve"
    return "none", f"the molar volume {trend}, and has no minimum", None


def _formal_minimum(path: Path, traced: Liquids) -> float:
    place = int(np.nanargmin(traced.volume))
    if not 0 < place < len(traced.P) - 1 or np.isnan(traced.P[[place - 1, place + 1]]).any():
        return math.nan
    return float(path.lowest(_ln_volume, *traced.loading[[place - 1, place + 1]]).P[0])


def _ln_volume(liquids: Liquids) -> Floats:
    return np.log(liquids.volume)
