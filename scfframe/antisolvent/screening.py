"""Runs every solvent at every temperature."""

from collections.abc import Sequence

import attrs
import numpy as np

from scfframe.antisolvent.expansion import expansion
from scfframe.antisolvent.paths import Liquids, Path, SaturatedPath, SolventPath
from scfframe.antisolvent.precipitation import initial_ratio, precipitation, yields
from scfframe.antisolvent.results import Expansion, GasCurve, GasResult
from scfframe.arrays import Floats
from scfframe.fluid import Fluid
from scfframe.solubility import SolidFluidSystem
from scfframe.system import fluid_warnings
from scfframe.vle import Choice


def screen(
    choices: Sequence[Choice],
    T: Floats,
    *,
    P: Floats | None = None,
    x: Floats | None = None,
    initial_concentration: str | float | None = None,
) -> GasResult:
    """Each choice holds the antisolvent, any solute and one solvent.

    `P`, or the antisolvent's solute-free fraction `x`, chooses the points to list.
    """
    curves, warnings = [], []
    for choice in choices:
        first, *solutes, last = choice.fluid.components
        model, binaries = choice.model, choice.fluid.binaries
        pair = Fluid(model.eos, model.mixing, [first, last], binaries)
        warnings += choice.warnings(T)
        system = None
        if solutes:
            system = SolidFluidSystem(model, first, solutes[0], [last], binaries)
            warnings += _solid_warnings(system, choice, T)
        for level in T.tolist():
            path = SolventPath(pair, level)
            traced = path.trace()
            curve = GasCurve(
                last.name, level, choice, expansion(path, traced, _asked(path, traced, P, x))
            )
            if system is not None:
                saturated = SaturatedPath(system.fluid, level, system)
                curve, notes = _with_solute(curve, saturated, P, x, initial_concentration)
                warnings += notes
            curves.append(curve)
            warnings += _curve_warnings(curve)
    solute = solutes[0].name if solutes else None
    return GasResult(first.name, solute, curves, list(dict.fromkeys(warnings)))


def _asked(path: Path, traced: Liquids, P: Floats | None, x: Floats | None) -> Liquids:
    if P is None:
        return traced if x is None else path.at(x)
    return path.at_pressure(P)


def _with_solute(
    curve: GasCurve,
    path: SaturatedPath,
    P: Floats | None,
    x: Floats | None,
    concentration: str | float | None,
) -> tuple[GasCurve, list[str]]:
    traced = path.trace()
    asked = _asked(path, traced, P, x)
    ternary = expansion(path, traced, asked)
    if concentration is None:
        return attrs.evolve(curve, ternary=ternary), []
    initial, warnings = initial_ratio(concentration, path)
    ternary = attrs.evolve(
        ternary,
        points={**ternary.points, "yield": yields(asked, initial)},
        curve={**ternary.curve, "yield": yields(traced, initial)},
    )
    found = precipitation(path, traced, initial)
    return attrs.evolve(curve, ternary=ternary, precipitation=found), warnings


def _solid_warnings(system: SolidFluidSystem, choice: Choice, T: Floats) -> list[str]:
    """Those that the fluid's do not cover already."""
    known = fluid_warnings(choice.fluid)
    warnings = [warning for warning in system.warnings(T) if warning not in known]
    curve = system.solute.properties.get("sublimation_pressure")
    if "sublimation_pressure" in system.solid_properties and curve and curve.origin == "estimated":
        warnings.append(
            f"The sublimation pressure of {system.solute.name} is an estimate, whose error passes "
            'straight into the solubility. In a liquid, solid = "fusion" does not need it.'
        )
    return warnings


def _curve_warnings(curve: GasCurve) -> list[str]:
    warnings = []
    parts: dict[str, Expansion | None] = {"": curve.binary, " with the solute": curve.ternary}
    for which, part in parts.items():
        if part is None:
            continue
        where, statuses = f"{curve.solvent}{which} at {curve.T:g} K", part.curve["status"]
        if part.status == "split":
            warnings.append(f"{where}: {part.reason}, so P_min is at the edge of the split.")
        elif (statuses == "unstable").any():
            warnings.append(f"{where}: the model splits the liquid in two over part of the curve.")
        if failed := int(np.sum(statuses == "failed")):
            warnings.append(f"{where}: {failed} points of the curve did not converge.")
    return warnings
