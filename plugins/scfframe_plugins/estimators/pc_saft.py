"""PC-SAFT constants that give the equation a component's Tc, Pc and acentric factor.

Without association, omega, k Tc / epsilon and Pc sigma^3 / (k Tc) depend on m alone. The table of
them was computed from the equation, by `tests/validation/pc_saft_critical.py`. Constants that are
fitted to liquids overshoot the critical point, so these make a liquid too light.
"""

import functools
from importlib import resources

import attrs
import numpy as np

from scfframe.errors import EstimationError
from scfframe.interfaces import Component, Floats, Note, Property, PropertyEstimator
from scfframe_plugins.databanks.pc_saft import PCSAFTSolvents

_BOLTZMANN = 1.380649e-23
_INPUTS = {"m": ("omega",), "sigma": ("m", "Tc", "Pc"), "epsilon_k": ("m", "Tc")}
_COUNTS, _STRENGTHS = ("na", "nb"), ("kappa_ab", "epsilon_k_ab")
_LARGEST_SEGMENT = 10.0
_STARTING_VALUES = (
    "PC-SAFT constants from Tc, Pc and omega are starting values, without association. "
    "Fit them, or give m, sigma and epsilon_k under [components]."
)


@attrs.frozen
class PCSAFTFromCritical(PropertyEstimator):
    """Starting values of PC-SAFT's constants, from Tc, Pc and omega, with no association."""

    name = "pc-saft-critical"
    title = "PC-SAFT's own critical point"
    provides = (*_INPUTS, *_COUNTS, *_STRENGTHS)
    requires = ("Tc", "Pc", "omega")
    priority = 50

    def inputs(self, name: str) -> tuple[str, ...]:
        return _COUNTS if name in _STRENGTHS else _INPUTS.get(name, ())

    def estimate(self, name: str, component: Component) -> Property:
        if name not in _INPUTS:
            return _no_association(name, component)
        m, omega, reduced_Tc, reduced_Pc = _table()
        if name == "m":
            _within(component["omega"], -0.1, omega[-1], "omega")
            value = np.interp(component["omega"], omega, m)
            return Property(float(value), notes=(_STARTING_VALUES,))
        _within(component["m"], m[0], m[-1], "m")

        def at_its_length(column: Floats) -> float:
            return float(np.exp(np.interp(np.log(component["m"]), np.log(m), np.log(column))))

        if name == "epsilon_k":
            return Property(component["Tc"] / at_its_length(reduced_Tc), unit="K")
        volume = at_its_length(reduced_Pc) * _BOLTZMANN * component["Tc"] / component["Pc"]
        sigma = 1e10 * volume ** (1 / 3)
        _within(sigma, 1.5, _LARGEST_SEGMENT, "sigma in Å")
        return Property(sigma, unit="Å")


def _no_association(name: str, component: Component) -> Property:
    """Zero, unless that would silently switch off sites that were meant."""
    if name in _STRENGTHS and any(component[count] for count in _COUNTS):
        raise EstimationError("It has association sites, whose strength cannot be estimated.")
    if name == "na" and "nb" not in component and _bonds_as_published(component):
        text = (
            "It is taken to have no association sites, since the published ones do not go with "
            "your m, sigma and epsilon_k. Give na, nb, kappa_ab and epsilon_k_ab, or na = nb = 0."
        )
        return Property(0.0, "assumed", notes=(Note(text, "assumed"),))
    return Property(0.0, "assumed")


def _bonds_as_published(component: Component) -> bool:
    published = PCSAFTSolvents().lookup(component.cas or "")
    return "na" in published and published["na"].value > 0


def _within(value: float, low: float, high: float, what: str) -> None:
    if not low <= value <= high:
        raise EstimationError(f"It holds for {what} from {low:.3g} to {high:.3g}, not {value:.3g}.")


@functools.cache
def _table() -> Floats:
    file = resources.files(__package__).joinpath("tables/pc_saft_critical.csv")
    lines = file.read_text(encoding="utf-8").splitlines()
    return np.loadtxt(lines, delimiter=",", skiprows=1, unpack=True)
