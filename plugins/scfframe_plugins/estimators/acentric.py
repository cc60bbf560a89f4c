"""What the acentric factors from a boiling point share."""

from scfframe.errors import EstimationError
from scfframe.interfaces import ATMOSPHERE, Component, Property

_PHYSICAL = (-0.4, 3.0)


def reduced_boiling_state(component: Component) -> tuple[float, float]:
    """Tb / Tc, and Pc in atmospheres."""
    t, p = component["Tb"] / component["Tc"], component["Pc"] / ATMOSPHERE
    if t >= 1 or p <= 1:
        raise EstimationError("An acentric factor needs Tb below Tc, and Pc above 1 atm.")
    return t, p


def checked(omega: float, component: Component) -> Property:
    """The acentric factor, unless its inputs do not belong together."""
    estimated = any(component.properties[key].origin == "estimated" for key in ("Tb", "Tc", "Pc"))
    # Only atoms and quantum gases, whose constants are all measured, lie below zero.
    if not (0.0 if estimated else _PHYSICAL[0]) <= omega <= _PHYSICAL[1]:
        raise EstimationError(
            f"Tb = {component['Tb']:.5g} K, Tc = {component['Tc']:.5g} K and "
            f"Pc = {component['Pc'] / 1e6:.4g} MPa give the unphysical omega = {omega:.3g}. "
            "Take Tc and Pc from one method that starts from Tb, such as 'ambrose'."
        )
    return Property(omega)
