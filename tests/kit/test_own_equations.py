"""What the author of an equation with properties of its own gets from `check`."""

import inspect
import math

import attrs
import numpy as np
import pytest
import scipy.optimize
import scipy.special
from rdkit.Geometry import Point2D

from scfframe import Binary, registry, testing
from scfframe.cli import main
from scfframe.interfaces import CubicEoS, DeclaredProperty, EoS, R
from scfframe.math import log
from scfframe.testing import fluids, physical
from scfframe.testing.specimen import Specimen
from scfframe.thermo.system import mixing_rule
from scfframe_plugins.eos import pc_saft
from scfframe_plugins.eos.peng_robinson import PengRobinson


def failures(model, **properties):
    return {v.property: v.failure for v in testing.verdicts(model, properties) if v.failure}


@pytest.fixture
def physical_only(monkeypatch):
    """Leaves out the slow properties, which Hypothesis drives."""
    monkeypatch.setattr(fluids, "MIXTURE_PROPERTIES", ())


def specimen(eos):
    """One property can be tried on it without compiling what the others need."""
    return Specimen(eos, mixing_rule(eos), {})


class ReversedDispersion(pc_saft.PCSAFT):
    def mix(self, T, x, mixture):
        right = super().mix(T, x, mixture)
        return right | {name: -right[name] for name in ("first order", "second order")}


class WithoutRT(pc_saft.PCSAFT):
    def residual_helmholtz(self, T, V, n, mixed):
        return super().residual_helmholtz(T, V, n, mixed) / (R * T)


class WithoutR(pc_saft.PCSAFT):
    def residual_helmholtz(self, T, V, n, mixed):
        return super().residual_helmholtz(T, V, n, mixed) / R


@pytest.mark.parametrize(
    ("wrong", "test", "advice"),
    [
        (ReversedDispersion, physical.second_virial_coefficient, "sign of the attraction"),
        (ReversedDispersion, physical.vapour_liquid_loop, "sign of the attraction"),
        (WithoutRT, physical.vapour_liquid_loop, "n R T"),
        (WithoutR, physical.vapour_liquid_loop, "n R T"),
    ],
)
def test_a_consistent_but_unphysical_pc_saft_is_caught(wrong, test, advice):
    with pytest.raises(AssertionError, match=advice):
        test(specimen(wrong()))


def test_every_built_in_equation_carries_a_number_that_a_slip_would_miss(monkeypatch):
    built_in = set(registry.names(EoS)) - set(registry.third_party(EoS))
    assert all(registry.get(EoS, name).reference_values for name in built_in)
    monkeypatch.setattr(pc_saft, "_MOLECULES", 6.022e-7)
    monkeypatch.setattr("scfframe.thermo.fluid.programs._bound", {})
    with pytest.raises(AssertionError, match=r"By feos 0\.11\.0, at 308\.15 K"):
        physical.reference_values(specimen(pc_saft.PCSAFT()))


@attrs.frozen
class Tunable(PengRobinson):
    reference_values = PengRobinson.reference_values

    scale: float = 1.0

    def kappa(self, T, component):
        return self.scale * super().kappa(T, component)


def test_reference_values_hold_for_their_own_class_and_default_options_only(physical_only):
    class Changed(PengRobinson):
        def kappa(self, T, component):
            return 1.1 * super().kappa(T, component)

    class Mistyped(Changed):
        reference_values = PengRobinson.reference_values

    assert failures(Changed) == failures(Tunable(1.1)) == {}
    assert "reference values" in [verdict.property for verdict in testing.verdicts(Tunable)]
    assert list(failures(Mistyped)) == ["reference values"]


def test_a_reference_value_with_a_misnamed_parameter_is_refused():
    class Misnamed(PengRobinson):
        (known,) = PengRobinson.reference_values
        reference_values = (attrs.evolve(known, binaries=[Binary(("CO2", "sterol"), "k", 0.1)]),)

    with pytest.raises(AssertionError, match="k:CO2/sterol of a reference value"):
        physical.reference_values(specimen(Misnamed()))


class Sized(CubicEoS):
    name = "sized"
    requires = (DeclaredProperty("size", "Å", (2, 8)), DeclaredProperty("depth", "K", (100, 9e3)))
    critical_tolerance = None

    def deltas(self, parameters):
        return 0.0, 0.0

    def component_parameters(self, T, component):
        b = 1.2613e-6 * component["size"] ** 3
        return {"a": R * component["depth"] * b, "b": b}


def test_the_command_checks_a_model_on_its_declared_ranges(monkeypatch, physical_only):
    class Repelled(Sized):
        def attraction_integral(self, packing, parameters):
            return -packing

    for model, exit_code in ((Sized(), 0), (Repelled(), 1)):
        monkeypatch.setitem(registry._loaded, "eos.sized", model)
        assert main(["check", "sized"]) == exit_code


def test_samples_are_converted_and_yield_to_those_of_the_caller(physical_only):
    class Sampled(Sized):
        sample_properties = {"size": ["0.324 nm", 4.1, 6.2], "depth": [1026, 1735, 2085]}  # noqa: RUF012

    assert specimen(Sampled()).components[0]["size"] == pytest.approx(3.24)
    assert failures(Sampled) == {}
    assert list(failures(Sampled, depth=[110, 1735, 2085])) == [
        "second virial coefficient",
        "vapour liquid loop",
    ]


def test_a_databanks_number_serves_a_model_that_declares_no_unit():
    class Undeclared(Sized):
        requires = ("sigma",)

    with pytest.warns(UserWarning, match="no unit for 'sigma', so it is tried in Å"):
        assert specimen(Undeclared()).components[0]["sigma"] == 2.7852


def test_a_fluid_that_claims_no_attraction_is_not_expected_to_condense(physical_only):
    class HardSpheres(Sized):
        def residual_helmholtz(self, T, V, n, mixed):
            return -sum(n) * R * T * log(1 - sum(n) * mixed["b"] / V)

    class SoftSpheres(HardSpheres):
        condenses = False

        def component_parameters(self, T, component):
            return {"a": 1.0, "b": 1e-5 * component["size"] * T**-0.25}

    assert failures(HardSpheres) == failures(SoftSpheres) == {}


@pytest.mark.parametrize(
    ("kappa", "explanation"),
    [
        (lambda T: 1.0 if T > 300 else 0.7, "cannot branch on a value"),
        (lambda T: math.tanh(T), "runs once, on symbols"),
        (lambda T: round(T), "plain number is needed"),
        (lambda T: np.array([T], dtype=float)[0], "runs once, on symbols"),
        (lambda T: scipy.special.erf(T), "`erf` cannot be traced"),
        (lambda T: scipy.optimize.brentq(lambda u: 1 - u, 0, T), "calls scipy, which cannot be"),
        (lambda T: scipy.optimize.fsolve(lambda u: u - T, 1.0), "runs once, on symbols"),
        (lambda T: np.interp(T, [200, 600], [0.7, 0.8]), "calls numpy, which cannot be traced"),
        (lambda T: Point2D(T, 1.0).Length(), "outside library"),
        (lambda T: {}["slope"], "failed with KeyError: 'slope'"),
    ],
)
def test_a_tracing_error_is_given_once_with_the_authors_line(kappa, explanation):
    class Untraceable(PengRobinson):
        def kappa(self, T, component):
            return kappa(T)

    (failure,) = failures(Untraceable).values()
    assert explanation in failure
    assert failure.count(", line ") == 1
    assert f"{__file__}, line {inspect.getsourcelines(kappa)[1]}: (lambda T:" in failure
