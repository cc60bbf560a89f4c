"""Each plugin here has one deliberate mistake, which the named property must catch."""

import attrs
import numpy as np
import pytest

from scfframe import registry, testing
from scfframe.cli import main
from scfframe.errors import InputError
from scfframe.interfaces import Binary, EquilibriumSolver, ParameterSet, Property, R
from scfframe.math import log, sqrt, where
from scfframe_plugins.activity.nrtl import NRTL
from scfframe_plugins.databanks.solvents import Solvents
from scfframe_plugins.eos.mmm import MMM
from scfframe_plugins.eos.peng_robinson import PengRobinson
from scfframe_plugins.mixing.two_covolume import TwoCovolume
from scfframe_plugins.mixing.van_der_waals import VanDerWaalsRule
from scfframe_plugins.solids.fusion import Fusion
from scfframe_plugins.solids.sublimation import Sublimation
from scfframe_plugins.solvers.solid_fluid import SolidFluid


class NotResidual(PengRobinson):
    def residual_helmholtz(self, T, V, n, mixed):
        return super().residual_helmholtz(T, V, n, mixed) + 0.01 * sum(n) * R * T


class PerMole(PengRobinson):
    def residual_helmholtz(self, T, V, n, mixed):
        return super().residual_helmholtz(T, V, n, mixed) / sum(n)


class MistypedConstant(PengRobinson):
    def component_parameters(self, T, component):
        right = super().component_parameters(T, component)
        return right | {"a": right["a"] * 0.45742 / 0.45724}


class LimitTooLow(MMM):
    def max_density(self, T, mixed):
        return 0.3 / mixed["b"]


class Branches(PengRobinson):
    def kappa(self, T, component):
        return 1.0 if component["omega"] > 0.5 else 0.7


class MisprintedCovolume(TwoCovolume):
    def mix(self, eos, T, x, mixture):
        right = super().mix(eos, T, x, mixture)
        return right | {"b": right["b"] + right["bl"] / 2}


class ScaledRule(VanDerWaalsRule):
    def mix(self, eos, T, x, mixture):
        right = super().mix(eos, T, x, mixture)
        return right | {"a": right["a"] * self.factor(x, mixture.binary["k"])}


class CubicInComposition(ScaledRule):
    """The fault that Michelsen and Kistenmacher found in several published rules."""

    def factor(self, x, k):
        places = range(len(x))
        return 1 + sum(x[i] * x[j] * (x[i] + x[j]) * k[i][j] for i in places for j in places)


class FirstIsSpecial(ScaledRule):
    def factor(self, x, k):
        return 1 + 0.01 * x[0] * (1 - x[0])


class Jumps(ScaledRule):
    def factor(self, x, k):
        return where(x[0] > x[-1], 1.0001, 1.0)


class Kinks(ScaledRule):
    def factor(self, x, k):
        return 1 + 1e-3 * abs(x[0] - x[-1])


class DividesByX(NRTL):
    def excess_gibbs(self, T, x, mixture):
        volumes = [fraction * (1 + place) for place, fraction in enumerate(x)]
        return sum(xi * log(v / sum(volumes) / xi) for xi, v in zip(x, volumes, strict=True))


class ExcessWhenPure(NRTL):
    def excess_gibbs(self, T, x, mixture):
        return super().excess_gibbs(T, x, mixture) + 0.1 * sqrt(sum(xi**2 for xi in x))


class NoPoynting(Sublimation):
    def ln_fugacity(self, T, P, solute, liquid):
        return log(solute["sublimation_pressure"])


class InBar(Sublimation):
    def ln_fugacity(self, T, P, solute, liquid):
        return super().ln_fugacity(T, P, solute, liquid) - log(1e5)


class WrongSign(Fusion):
    def ln_fugacity(self, T, P, solute, liquid):
        flipped = {**solute, "fusion_enthalpy": -solute["fusion_enthalpy"]}
        return super().ln_fugacity(T, P, flipped, liquid)


class InfinitelyDilute(SolidFluid):
    def solve(self, fluid, problem):
        ln_phi = fluid.phase(problem.P, problem.solvent).ln_phi[:, problem.solute]
        y = np.exp(problem.ln_solid_fugacity - ln_phi) / problem.P
        return attrs.evolve(super().solve(fluid, problem), y=y, y_lowest_root=y)


class SoluteIsLast(SolidFluid):
    def solve(self, fluid, problem):
        return super().solve(fluid, attrs.evolve(problem, solute=fluid.size - 1))


class InMegapascals(Solvents):
    def lookup(self, cas):
        found = dict(super().lookup(cas))
        return found and found | {"Pc": Property(found["Pc"].value / 1e6, "databank")}


class Guesses(Solvents):
    def identify(self, query):
        return super().identify(query) or super().identify("CO2")


class OneWay(ParameterSet):
    name = "one-way"

    def lookup(self, eos, mixing, first, second):
        known = (first.cas, second.cas) == ("124-38-9", "64-17-5")
        return [Binary((first.name, second.name), "k", 0.09, "fitted")] * known


@pytest.mark.parametrize(
    ("plugin", "broken"),
    [
        (NotResidual, ["ideal gas limit"]),
        (PerMole, ["extensivity"]),
        (MistypedConstant, ["critical conditions"]),
        (LimitTooLow, ["a phase exists"]),
        (Branches, ["a phase exists"]),
        (MisprintedCovolume, ["pure component limit"]),
        (CubicInComposition, ["split component"]),
        (FirstIsSpecial, ["permutation"]),
        (Jumps, ["gibbs duhem", "derivatives match differences"]),
        (Kinks, ["derivatives match differences"]),
        (DividesByX, ["zero mole fraction"]),
        (ExcessWhenPure, ["pure component limit"]),
        (NoPoynting, ["pressure acts through the volume"]),
        (InBar, ["melts at the melting point"]),
        (WrongSign, ["stable below the melting point"]),
        (InfinitelyDilute, ["equal fugacity"]),
        (SoluteIsLast, ["permutation"]),
        (InMegapascals, ["values are physical"]),
        (Guesses, ["unknown stays unknown"]),
        (OneWay, ["either order", "values suit the rule"]),
    ],
)
def test_the_mistake_is_caught(plugin, broken):
    with pytest.raises(AssertionError) as caught:
        testing.check(plugin)
    assert [name for name in broken if f"\n- {name}: " not in str(caught.value)] == []


def test_the_command_prints_the_property_and_the_smallest_state_and_exits_with_1(
    monkeypatch, capsys
):
    monkeypatch.setitem(registry._loaded, "eos.peng-robinson", NotResidual())
    assert main(["check", "peng-robinson"]) == 1
    printed = " ".join(capsys.readouterr().out.split())
    assert "ideal gas limit: ln phi is [0.0" in printed
    assert "state: T = 280 K, P = 0.0001 Pa, 1 CO2 + 1 ethanol + 1 decane, vapour root." in printed


class OwnProperty(PengRobinson):
    requires = ("Tc", "Pc", "slope")

    def kappa(self, T, component):
        return component["slope"]


def test_a_property_that_no_databank_has_is_asked_for_and_then_used():
    with pytest.raises(InputError, match=r"properties=\{'slope': \[a, b, c\]\}"):
        testing.check(OwnProperty)
    testing.check(OwnProperty, properties={"slope": [0.7, 1.26, 1.07]})


def test_a_model_with_no_invariants_does_not_pass_for_want_of_them():
    class Unheard(EquilibriumSolver):
        name = "unheard"

        def solve(self, fluid, problem):
            return problem

    with pytest.raises(InputError, match=r"No invariants are known for solver\.unheard"):
        testing.check(Unheard)
