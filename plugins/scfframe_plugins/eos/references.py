"""Sources of the equations, and numbers from elsewhere with which `scfframe check` compares them.

Every k is a round test value, not a fitted one.
"""

import functools

from scfframe.interfaces import Binary, Component, ReferencePhase

_Values = tuple[ReferencePhase, ...]
PENG_ROBINSON_PAPER = (
    "Peng and Robinson, A new two-constant equation of state, Ind. Eng. Chem. Fundam. 15 "
    "(1976) 59, https://doi.org/10.1021/i160057a011"
)
REDLICH_KWONG_PAPER = (
    "Redlich and Kwong, On the thermodynamics of solutions. V. An equation of state. "
    "Fugacities of gaseous solutions, Chem. Rev. 44 (1949) 233, "
    "https://doi.org/10.1021/cr60137a013"
)

_PAIR = (
    Component("CO2", Tc=304.12, Pc=73.74e5, omega=0.225),
    Component("cholesterol", Tc=845.6, Pc=1.0445e6, omega=0.5085),
)
_phase = functools.partial(ReferencePhase, components=_PAIR, T=313.0, P=20e6)


def from_thermo(Z: float, ln_phi: tuple[float, float], k: float = 0.1) -> _Values:
    binaries = [Binary(("CO2", "cholesterol"), "k", k)]
    return (_phase(source="thermo 0.6.1", binaries=binaries, x=(0.99, 0.01), Z=Z, ln_phi=ln_phi),)


def at_infinite_dilution(Z: float, ln_phi: float) -> _Values:
    source = "a separate calculation from the same equations"
    return (_phase(source=source, x=(1.0, 0.0), Z=Z, ln_phi=(None, ln_phi), tolerance=1e-6),)


def _chain(name: str, *constants: float) -> Component:
    m, sigma, epsilon_k, sites, kappa_ab, epsilon_k_ab = constants
    bonding = {"na": sites, "nb": sites, "kappa_ab": kappa_ab, "epsilon_k_ab": epsilon_k_ab}
    return Component(name, None, None, m=m, sigma=sigma, epsilon_k=epsilon_k, **bonding)


PC_SAFT = (
    ReferencePhase(
        source="feos 0.11.0",
        components=(
            _chain("CO2", 2.0729, 2.7852, 169.21, 0, 0, 0),
            _chain("ethanol", 2.3827, 3.1771, 198.24, 1, 0.032384, 2653.4),
            _chain("resorcinol", 2.39189, 3.88105, 386.93484, 2, 0.02401, 2003.18796),
        ),
        binaries=(
            Binary(("CO2", "ethanol"), "k", 0.08),
            Binary(("CO2", "resorcinol"), "k", 0.05),
            Binary(("ethanol", "resorcinol"), "k", -0.02),
        ),
        T=308.15,
        P=25e6,
        x=(0.89, 0.1, 0.01),
        Z=0.479327955,
        ln_phi=(-1.10762348, -5.079317724, -13.6808821),
    ),
)
