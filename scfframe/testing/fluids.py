"""What equations of state, mixing rules and activity models must satisfy."""

import itertools
from collections.abc import Callable, Sequence

import attrs
import numpy as np
from hypothesis import assume

from scfframe.base.arrays import Floats
from scfframe.interfaces import ActivityModel, Component, EoS, MixingRule, PureFluid, R
from scfframe.interfaces.fluids import Mixture, Parameters
from scfframe.interfaces.solvers import Phase
from scfframe.math import Scalar
from scfframe.testing.claims import expect, expect_close, over
from scfframe.testing.specimen import EVERY, NAMES, Extras, SampleState, Specimen

_STEP = 1e-5
_STENCIL = np.array([-_STEP, 0.0, _STEP])
_SIMPSON = np.array([1, 4, 1]) / 6


@over(Specimen.states)
def a_phase_exists(subject: Specimen, state: SampleState) -> None:
    """There is a positive volume and a finite ln phi at every state."""
    phase = subject.phases(state, state.x)
    expect(phase.volume > 0, f"The volume is {phase.volume[0]:.6g} m3/mol.")
    expect(np.isfinite(phase.ln_phi), f"ln phi is {phase.ln_phi[0]}.")


@over(lambda subject: subject.states().map(lambda s: attrs.evolve(s, P=1e-4, root="vapour")))
def ideal_gas_limit(subject: Specimen, state: SampleState) -> None:
    """Z goes to 1 and ln phi to 0 as the pressure vanishes."""
    phase = subject.phases(state, state.x)
    expect_close("Z", phase.volume[0] * state.P / (R * state.T), 1.0, 1e-6)
    expect_close("ln phi", phase.ln_phi[0], 0.0, 1e-6)


@over(Specimen.states)
def extensivity(subject: Specimen, state: SampleState) -> None:
    """The energy is in proportion to the amount of fluid."""

    def at_one_density(
        helmholtz: Callable[[Scalar], Scalar], ideal_density: Scalar, max_density: Scalar
    ) -> Scalar:
        return helmholtz(0.4 * max_density) + ideal_density / max_density

    mixed, total = subject.mixed(state, state.x), sum(state.amounts)
    one, many = (
        subject.eos.residual_gibbs(state.T, state.P, list(n), mixed, at_one_density)
        for n in (state.x, total * state.x)
    )
    expect_close(f"The energy of {total} mol, in J,", many, total * one)


@over(Specimen.states)
def gibbs_duhem(subject: Specimen, state: SampleState) -> None:
    """sum x d(ln phi) is 0 at constant T and P, and (Z - 1) d(ln P) at constant T and x."""
    for j in EVERY:
        phase, _ = _along_amount(subject, state, j)
        expect_close("sum x n d(ln phi)/dn", state.x @ _slope(phase), 0.0, 1e-5)
    phase, _ = _along_pressure(subject, state)
    Z = phase.volume[1] * state.P / (R * state.T)
    expect_close("sum x d(ln phi)/d(ln P)", state.x @ _slope(phase), Z - 1, 1e-5)


@over(Specimen.states)
def derivatives_match_differences(subject: Specimen, state: SampleState) -> None:
    """ln phi and its exact derivatives agree with finite differences."""
    for j, name in enumerate(NAMES):
        phase, exact = _along_amount(subject, state, j)
        amounts = _amounts(state, j)
        energy = (amounts * phase.ln_phi).sum(axis=1)
        difference = (energy[2] - energy[0]) / (2 * _STEP)
        expect_close(f"ln phi of {name}", _SIMPSON @ phase.ln_phi[:, j], difference, 1e-6)
        exact = exact / amounts.sum(axis=1, keepdims=True)
        expect_close(f"d(ln phi)/d(n of {name})", _SIMPSON @ exact, _slope(phase), 1e-5)
    phase, exact = _along_pressure(subject, state)
    expect_close("d(ln phi)/d(ln P)", _SIMPSON @ exact, _slope(phase), 1e-5)


@over(Specimen.states)
def pure_component_limit(subject: Specimen, state: SampleState) -> None:
    """A mixture that holds only one component is that component."""
    for i, component in enumerate(subject.components):
        x, pure = np.eye(3)[i], f"pure {component.name}"
        own = subject.eos.component_parameters(state.T, component)
        mixed = subject.mixed(state, x)
        for name in sorted(own.keys() & mixed.keys()):
            expect(
                np.isclose(mixed[name], own[name], rtol=1e-9, atol=0 if own[name] else 1e-10),
                f"Mixing makes '{name}' of {pure} {mixed[name]:.9g}, not {own[name]:.9g}.",
            )
        alone = subject.phases(state, [1.0], (i,))
        _expect_same(f"For {pure}", subject.phases(state, x), [i], alone, [0])


@over(Specimen.states)
def split_component(subject: Specimen, state: SampleState) -> None:
    """Nothing changes when a component is entered twice, its amount shared between the two."""
    x = state.x
    for kept, doubled in ((0, 1), (1, 2), (2, 0)):
        whole = subject.phases(state, [x[0], x[1] + x[2]], (kept, doubled))
        split = subject.phases(state, x, (kept, doubled, doubled))
        names = subject.components[kept].name, subject.components[doubled].name
        _expect_same("For {0} + {1} + {1}".format(*names), split, EVERY, whole, [0, 1, 1])


@over(Specimen.states)
def permutation(subject: Specimen, state: SampleState) -> None:
    """The order of the components changes nothing."""
    usual = subject.phases(state, state.x)
    for order in itertools.permutations(EVERY):
        other = subject.phases(state, state.x[list(order)], order)
        names = ", ".join(subject.components[i].name for i in order)
        _expect_same(f"In the order {names}", other, EVERY, usual, order)


@over(Specimen.states)
def zero_mole_fraction(subject: Specimen, state: SampleState) -> None:
    """An absent component changes nothing, and has the ln phi of infinite dilution."""
    for absent, name in enumerate(NAMES):
        others = tuple(i for i in EVERY if i != absent)
        x = np.where(np.arange(3) == absent, 0.0, state.x) / (1 - state.x[absent])
        both = subject.phases(state, [x, x + 1e-12 * (np.eye(3)[absent] - x)])
        without = subject.phases(state, x[list(others)], others)
        _expect_same(f"With no {name}", both, others, without, [0, 1])
        at_zero, at_a_trace = both.ln_phi[:, absent]
        expect_close(f"With no {name}, its ln phi", at_zero, at_a_trace, 1e-6)
        finite = np.isfinite(np.asarray(both.ln_phi_dn))
        expect(finite, f"With no {name}, a derivative of ln phi is not finite.")


MIXTURE_PROPERTIES = (
    a_phase_exists,
    gibbs_duhem,
    derivatives_match_differences,
    pure_component_limit,
    split_component,
    permutation,
    zero_mole_fraction,
)


@attrs.frozen
class _ExcessOnly(EoS):
    """A stand-in whose ln phi is an activity model's ln gamma."""

    name = mixing_family = default_mixing = "excess"

    def component_parameters(self, T: Scalar, component: Component) -> Parameters:
        return {"GE / (R T)": 0.0}

    def residual_gibbs(
        self, T: Scalar, P: Scalar, n: Sequence[Scalar], mixed: Parameters, pure_fluid: PureFluid
    ) -> Scalar:
        return sum(n) * R * T * mixed["GE / (R T)"]


@attrs.frozen
class _ExcessRule(MixingRule):
    name = family = "excess"

    activity: ActivityModel

    def mix(self, eos: EoS, T: Scalar, x: Sequence[Scalar], mixture: Mixture) -> Parameters:
        return {"GE / (R T)": self.activity.excess_gibbs(T, x, mixture)}


def liquid_of(activity: ActivityModel, extras: Extras) -> Specimen:
    """A subject whose ln phi is ln gamma, so that it takes the properties of a mixture."""
    return Specimen(_ExcessOnly(), _ExcessRule(activity), extras)


def _expect_same(
    case: str, found: Phase, places: Sequence[int], expected: Phase, theirs: Sequence[int]
) -> None:
    expect_close(f"{case}, ln phi", found.ln_phi[0, places], expected.ln_phi[0, theirs])
    expect_close(f"{case}, v in cm3/mol", 1e6 * found.volume[0], 1e6 * expected.volume[0])


def _amounts(state: SampleState, j: int) -> Floats:
    return np.asarray(state.x + np.outer(_STENCIL, np.eye(3)[j]))


def _along_amount(subject: Specimen, state: SampleState, j: int) -> tuple[Phase, Floats]:
    amounts = _amounts(state, j)
    phase = subject.phases(state, amounts / amounts.sum(axis=1, keepdims=True))
    return _if_smooth(phase, np.asarray(phase.ln_phi_dn)[:, :, j])


def _along_pressure(subject: Specimen, state: SampleState) -> tuple[Phase, Floats]:
    phase = subject.phases(state, [state.x] * 3, P=state.P * np.exp(_STENCIL))
    return _if_smooth(phase, np.asarray(phase.ln_phi_dlnP))


def _if_smooth(phase: Phase, exact: Floats) -> tuple[Phase, Floats]:
    """Passes over a state where the root changes or is about to vanish. NaN is not passed over."""
    assume(not np.ptp(phase.volume) > 0.05 * phase.volume[1])
    assume(not np.any(np.ptp(exact, axis=0) > 0.05 * (1 + abs(exact[1]))))
    return phase, exact


def _slope(phase: Phase) -> Floats:
    return np.asarray((phase.ln_phi[2] - phase.ln_phi[0]) / (2 * _STEP))
