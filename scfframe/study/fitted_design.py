"""The design questions, asked of a fitted model."""

from collections.abc import Sequence

import attrs

from scfframe.calculations.design import Design, design
from scfframe.calculations.solubility import SolidFluidSystem
from scfframe.errors import InputError, ScfframeError
from scfframe.fitting.eos_candidate import EosCandidate
from scfframe.fitting.results import Fit
from scfframe.study.saving import fitted_candidate
from scfframe.study.spec import Conditions


def fitted_design(fits: Sequence[Fit], conditions: Conditions) -> Design:
    """For one solute's `fits`, in the measured fluids, at `conditions` or else the measured ones.

    If the model cannot be calculated there, the result holds nothing but a warning.
    """
    if not isinstance(fits[0].candidate, EosCandidate):
        raise InputError("Design questions need an equation of state fitted to solubilities.")
    fitted = fitted_candidate(fits)
    data = fitted.data
    series = dict.fromkeys(zip(data.cosolvent, data.cosolvent_fraction.tolist(), strict=True))
    fluids = [{name: x} if name else {} for name, x in sorted(series, key=lambda s: bool(s[0]))]
    T = data.T if conditions.T is None else conditions.T
    P = data.P if conditions.P is None else conditions.P
    try:
        system = SolidFluidSystem(
            fitted.model, fitted.solvent, fitted.solute, fitted.cosolvents, fitted.binaries
        )
        found = design(system, T, P, fluids, conditions.target_solubility, measured=data)
    except ScfframeError as error:
        return Design(warnings=[f"The design questions were not answered. {error}"])
    loose = [name for fit in fits for group in fit.unidentifiable for name in group]
    said = any("unidentifiable" in warning for warning in found.warnings)
    if not loose or said:
        return found
    warning = f"The answers rest on unidentifiable parameters ({', '.join(sorted(set(loose)))})."
    return attrs.evolve(found, warnings=[warning, *found.warnings])
