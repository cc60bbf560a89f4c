"""PC-SAFT constants that give the equation a component's Tc, Pc and acentric factor.

Without association, omega, k Tc / epsilon and Pc sigma^3 / (k Tc) depend on m alone. The table of
them was computed from the equation, by `tests/validation/pc_saft_critical.py`. For a component
that is given sites, the equation is solved anew. Constants that are fitted to liquids overshoot the
critical point, so these make a liquid too light.
"""

import functools
import math
from collections.abc import Mapping

import attrs
import numpy as np

from scfframe.errors import EstimationError
from scfframe.interfaces import Component, Floats, Mixture, Note, Property, PropertyEstimator, R
from scfframe_plugins import shipped
from scfframe_plugins.databanks.pc_saft import PCSAFTSolvents
from scfframe_plugins.eos.pc_saft import PCSAFT

_BOLTZMANN = 1.380649e-23
_COUNTS, _STRENGTHS = ("na", "nb"), ("kappa_ab", "epsilon_k_ab")
_INPUTS = {
    "m": ("Tc", "Pc", "omega", *_COUNTS, *_STRENGTHS),
    "sigma": ("m", "Tc", "Pc"),
    "epsilon_k": ("m", "Tc", "Pc"),
}
_UNITS = {"sigma": "Å", "epsilon_k": "K"}
_STEP = 2e-3
_STARTING_VALUES = (
    "PC-SAFT constants from Tc, Pc and omega are only starting values. "
    "Fit them, or give m, sigma and epsilon_k under [components]."
)


@attrs.frozen
class PCSAFTFromCritical(PropertyEstimator):
    """Starting values of PC-SAFT's constants, from Tc, Pc and omega. It assumes no sites."""

    name = "pc-saft-critical"
    title = "PC-SAFT's own critical point"
    citation = PCSAFT.citation
    provides = (*_INPUTS, *_COUNTS, *_STRENGTHS)
    requires = ("Tc", "Pc", "omega")
    priority = 1000  # Another plugin may supply properties under these names.

    def inputs(self, name: str) -> tuple[str, ...]:
        return _COUNTS if name in _STRENGTHS else _INPUTS.get(name, ())

    def estimate(self, name: str, component: Component) -> Property:
        if name not in _INPUTS:
            return _no_association(name, component)
        if name == "m":
            m, omega, _, _ = _table()
            _within(component["omega"], -0.1, omega[-1], "omega")
            chain = _chain(float(np.interp(component["omega"], omega, m)), component)
            if component["na"] and component["nb"]:
                chain = _with_sites(chain, component)
            return Property(chain["m"], notes=(_STARTING_VALUES,), details=chain)
        chain = {**component.properties["m"].details}
        if name not in chain:
            chain = _chain(component["m"], component)
        if name == "sigma":
            _within(chain[name], 1.5, 10.0, "sigma in Å")
        return Property(chain[name], unit=_UNITS[name])


def _chain(m: float, component: Component) -> dict[str, float]:
    """The chain of `m` segments that has the component's Tc and Pc, if it does not associate."""
    lengths, _, *columns = _table()
    _within(m, lengths[0], lengths[-1], "m")
    reduced_Tc, reduced_Pc = (
        math.exp(np.interp(math.log(m), np.log(lengths), np.log(column))) for column in columns
    )
    volume = reduced_Pc * _BOLTZMANN * component["Tc"] / component["Pc"]
    return {"m": m, "sigma": 1e10 * volume ** (1 / 3), "epsilon_k": component["Tc"] / reduced_Tc}


def _with_sites(chain: Mapping[str, float], component: Component) -> dict[str, float]:
    """Bonds supply a part of the attraction, which the chain must not supply again."""
    from scipy.optimize import root

    Tc, Pc, T = component["Tc"], component["Pc"], 0.7 * component["Tc"]
    P = Pc * 10 ** (-1 - component["omega"])

    def misses(logarithms: Floats) -> list[float]:
        *constants, critical, liquid, vapour = np.exp(logarithms)
        trial = component.with_properties(**dict(zip(chain, map(Property, constants), strict=True)))
        below, at, above = pure_fluid(trial, Tc, critical * (1 + _STEP * np.arange(-1, 2)))[0] / Pc
        pressure, ln_fugacity = pure_fluid(trial, T, np.array([liquid, vapour]))
        flatness = [(above - below) / _STEP, (above - 2 * at + below) / _STEP**2]
        saturation = (pressure - P) / (R * T * np.array([liquid, vapour]))
        return [at - 1, *flatness, *saturation, *np.diff(ln_fugacity)]

    critical = Pc / (0.3 * R * Tc)
    start = np.log([*chain.values(), critical, 3 * critical, P / (R * T)])
    with np.errstate(all="ignore"):
        found = root(misses, start, options={"eps": 1e-10, "factor": 0.1})
    *constants, _, liquid, vapour = np.exp(found.x).tolist()
    if not (np.abs(found.fun).max() < 1e-5 and constants[0] >= 1 and liquid > 5 * vapour):
        raise EstimationError(
            "No chain with such strong or so many sites has its Tc, Pc and omega."
        )
    return dict(zip(chain, constants, strict=True))


def pure_fluid(component: Component, T: float, density: Floats) -> tuple[Floats, Floats]:
    """P, and ln(f / (R T)). The energy is differentiated by a complex step."""
    eos = PCSAFT()
    mixed = eos.mix(T, [1.0], Mixture([component], {"k": [[0.0]]}))
    energy = eos.residual_helmholtz(T, 1 / (density * (1 + 1e-20j)), [1.0], mixed) / (R * T)
    Z = 1 + 1e20 * energy.imag
    return Z * density * R * T, energy.real + Z - 1 + np.log(density)


def _no_association(name: str, component: Component) -> Property:
    """Zero, unless that would silently switch off sites that were meant."""
    if name in _STRENGTHS and any(component[count] for count in _COUNTS):
        raise EstimationError("It has association sites, whose strength cannot be estimated.")
    published = PCSAFTSolvents().lookup(component.cas or "").get("na")
    if name == "na" and "nb" not in component and published and published.value > 0:
        text = (
            "It is taken to have no association sites, since the published ones do not go with "
            "your m, sigma and epsilon_k. Give na, nb, kappa_ab and epsilon_k_ab, or na = nb = 0."
        )
        return Property(0.0, "assumed", notes=(Note(text, "assumed"),))
    return Property(0.0, "assumed")


def _within(value: float, low: float, high: float, what: str) -> None:
    if not low <= value <= high:
        raise EstimationError(f"It holds for {what} from {low:.3g} to {high:.3g}, not {value:.3g}.")


@functools.cache
def _table() -> Floats:
    lines = shipped.text("estimators/tables/pc_saft_critical.csv").splitlines()
    return np.loadtxt(lines, delimiter=",", skiprows=1, unpack=True)
