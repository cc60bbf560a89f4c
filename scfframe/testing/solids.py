"""What a solid model must satisfy.

It is tried on an invented solute like naphthalene, whose sublimation pressure, melting data and
incompressible liquid agree with each other.
"""

import math

import attrs
import numpy as np
from hypothesis import strategies as st

from scfframe.compiler.graph import variables
from scfframe.compiler.kernel import compile_kernel
from scfframe.interfaces import ATMOSPHERE, PureLiquid, R, SolidModel
from scfframe.math import Scalar
from scfframe.testing.claims import expect, expect_close, for_all, over
from scfframe.testing.specimen import Extras, completed
from scfframe.values.components import Component, PressureCurve
from scfframe.values.pressure_curves import ClapeyronCurve

_MELTING_POINT, _TRIPLE_PRESSURE = 353.0, 1000.0
_FUSION_ENTHALPY, _VAPORISATION_ENTHALPY = 19e3, 52e3
_SOLID_VOLUME, _LIQUID_VOLUME = 110e-6, 130e-6


def _curve(enthalpy: float) -> ClapeyronCurve:
    B = enthalpy / (R * math.log(10))
    return ClapeyronCurve(math.log10(_TRIPLE_PRESSURE) + B / _MELTING_POINT, B)


_VAPOUR_PRESSURE = _curve(_VAPORISATION_ENTHALPY)
_SOLUTE = Component(
    "naphthalene",
    "c1ccc2ccccc2c1",
    "91-20-3",
    Tm=_MELTING_POINT,
    fusion_enthalpy=_FUSION_ENTHALPY,
    solid_volume=_SOLID_VOLUME,
    vapour_pressure=_VAPOUR_PRESSURE,
    sublimation_pressure=_curve(_VAPORISATION_ENTHALPY + _FUSION_ENTHALPY),
)


@attrs.frozen
class _State:
    T: float
    P: float

    def __str__(self) -> str:
        return f"T = {self.T:g} K, P = {self.P:g} Pa"


_STATES = st.builds(_State, st.integers(280, 345), st.integers(1, 500).map(lambda bar: 1e5 * bar))


class Solid:
    """A solid model with its solute. A further property takes the last of its values."""

    def __init__(self, model: SolidModel, extras: Extras) -> None:
        solute = _SOLUTE.with_properties(**{name: row[-1] for name, row in extras.items()})
        self.model, self._solute = model, completed(solute, [model])
        self.names = (*model.requires, *model.defaults)

    def inputs(self, T: float, P: float) -> list[float]:
        """T, P, the liquid's ln phi and volume, and the values of `names`."""
        values = [self._solute[name] for name in self.names]
        numbers = [_pressure(v, T) if isinstance(v, PressureCurve) else v for v in values]
        return [T, P, _ln_liquid_fugacity(T, P) - math.log(P), _LIQUID_VOLUME, *numbers]

    def evaluate(self, T: Scalar, P: Scalar, ln_phi: Scalar, v: Scalar, *own: Scalar) -> Scalar:
        solute = dict(zip(self.names, own, strict=True))
        return self.model.ln_fugacity(T, P, solute, PureLiquid(ln_phi, v))

    def ln_fugacity(self, T: float, P: float) -> float:
        return float(self.evaluate(*self.inputs(T, P)))


def compiles(solid: Solid) -> None:
    """The compiled fugacity is finite, and is the one that plain numbers give."""
    inputs = variables(4 + len(solid.names))
    kernel = compile_kernel(inputs, [solid.evaluate(*inputs)])

    @for_all(_STATES)
    def _(state: _State) -> None:
        compiled = kernel(1, solid.inputs(state.T, state.P))[0, 0]
        expect(np.isfinite(compiled), f"ln f is {compiled}.")
        expect_close("The compiled ln f", compiled, solid.ln_fugacity(state.T, state.P))


@over(_STATES)
def pressure_acts_through_the_volume(solid: Solid, state: _State) -> None:
    """R T d(ln f)/dP is within 30 % of the solid's molar volume."""
    low, high = (solid.ln_fugacity(state.T, state.P + step) for step in (0, 1e3))
    volume = R * state.T * (high - low) / 1e3
    expect_close("R T d(ln f)/dP over the solid's volume", volume / _SOLID_VOLUME, 1.0, 0.15)


@over(_STATES)
def stable_below_the_melting_point(solid: Solid, state: _State) -> None:
    """Below the melting point the solid has a lower fugacity than its liquid."""
    gap = solid.ln_fugacity(state.T, state.P) - _ln_liquid_fugacity(state.T, state.P)
    expect(gap < 0, f"ln(f solid / f liquid) is {gap:.6g}, and Tm is {_MELTING_POINT:g} K.")


def melts_at_the_melting_point(solid: Solid) -> None:
    """At the melting point and 1 atm, the solid and its liquid have the same fugacity."""
    state = _MELTING_POINT, ATMOSPHERE
    gap = solid.ln_fugacity(*state) - _ln_liquid_fugacity(*state)
    expect_close(f"At {_MELTING_POINT:g} K and 1 atm, ln(f solid / f liquid)", gap, 0.0, 0.01)


PROPERTIES = (
    compiles,
    pressure_acts_through_the_volume,
    stable_below_the_melting_point,
    melts_at_the_melting_point,
)


def _pressure(curve: PressureCurve, T: float) -> float:
    return math.exp(curve.ln_pressure(np.array([T]))[0])


def _ln_liquid_fugacity(T: float, P: float) -> float:
    saturation = _pressure(_VAPOUR_PRESSURE, T)
    return math.log(saturation) + _LIQUID_VOLUME * (P - saturation) / (R * T)
