"""Invariants of correlations and predictors. Each raises with the smallest state that breaks it."""

from collections.abc import Sequence

import attrs
import numpy as np
from hypothesis.strategies import SearchStrategy, builds, floats, just, lists, sampled_from, tuples

from scfframe.base.arrays import Floats
from scfframe.errors import EstimationError, MissingPropertyError, PluginError
from scfframe.interfaces.correlations import Correlation, CorrelationState, LearntCorrelation
from scfframe.interfaces.predictors import Predictor, Prior
from scfframe.math import Scalar
from scfframe.properties import resolve
from scfframe.testing.claims import expect, for_all, over
from scfframe.thermo.correlation import FIELDS, BoundCorrelation, TracedCorrelation, starts
from scfframe.values.components import Component, PressureCurve, declaration
from scfframe.values.declared import DeclaredProperty, DeclaredValues

_States = Sequence[tuple[float, float]]
_Case = tuple[list[Component], _States]

# Two spellings of each solid, and its melting point in K.
_SOLIDS = (
    ("c1ccc2ccccc2c1", "C1=CC2=CC=CC=C2C=C1", 353.4),
    ("OC(=O)c1ccccc1", "C1=CC=C(C=C1)C(=O)O", 395.5),
    ("CC(=O)Nc1ccc(O)cc1", "Oc1ccc(cc1)NC(C)=O", 442.0),
    ("CCCCCCCCCCCCCCCC(=O)O", "OC(=O)CCCCCCCCCCCCCCC", 335.7),
)


def _states(model: Correlation) -> SearchStrategy[CorrelationState]:
    lowest = 0.0 if model.without_cosolvent else 1e-3
    return builds(
        CorrelationState,
        T=floats(280, 500),
        P=floats(5e6, 6e7),
        density=floats(50, 1100),
        cosolvent_fraction=floats(lowest, 0.2) if model.with_cosolvent else just(0.0),
        solvent_molar_mass=floats(0.025, 0.15),
        solute_molar_mass=floats(0.09, 1.0),
        critical_T=just(304.0),
        critical_P=just(7.4e6),
        critical_density=just(468.0),
        solute=just(_sample_properties(model)),
    )


@over(_states)
def ln_y_is_finite_where_fits_start(model: Correlation, state: CorrelationState) -> None:
    """ln y is finite where fits start: with every parameter at zero, unless it states starts."""
    found = [_ln_y(model, state, values) for values in starts(model)]
    expect(np.isfinite(found).any(), f"Where fits start, ln y is {found[0]} at {state}.")


def compiled_and_array_results_agree(model: Correlation) -> None:
    """ln y can be compiled, and then gives what it gives on arrays."""
    traced, count = _trace(model), len(model.parameters)
    small = lists(floats(-1e-4, 1e-4), min_size=count, max_size=count)

    @for_all(tuples(lists(_states(model), min_size=1, max_size=3), small))
    def _(case: tuple[list[CorrelationState], list[float]]) -> None:
        states, shifts = case
        columns = np.array([[getattr(state, name) for name in FIELDS] for state in states]).T
        solute, values = states[0].solute, starts(model)[-1] + shifts
        arrays = CorrelationState(**dict(zip(FIELDS, columns, strict=True)), solute=solute)
        plain = _ln_y(model, arrays, values)
        compiled = traced.kernel(len(states), [*columns, *solute.values(), *values])[0]
        expect(
            np.allclose(plain, compiled, rtol=1e-9, atol=1e-9, equal_nan=True),
            f"ln y is {plain} on arrays but {compiled} compiled, at {states} with {values}.",
        )


def it_reads_what_it_declares(model: Correlation) -> None:
    """Every parameter is used, and `requires`, `starts`, `with_cosolvent` and a prior are true."""
    traced = _trace(model)
    for name in traced.unused:
        raise AssertionError(f"ln y does not depend on its parameter '{name}'.")
    for name in (*model.starts, *model.bounds):
        expect(name in model.parameters, f"'{name}' has a start or bounds, but is no parameter.")
    expect(
        "molar_mass" in traced.properties or "solute_molar_mass" not in traced.reads,
        "It reads the solute's molar mass, so `requires` must list 'molar_mass'.",
    )
    expect(
        "cosolvent_fraction" in traced.reads or not model.with_cosolvent,
        "It sets `with_cosolvent`, but ln y does not depend on the cosolvent fraction.",
    )
    if isinstance(model, LearntCorrelation):
        _check_prior(model)


def enthalpies_are_named_and_finite(model: Correlation) -> None:
    """Each enthalpy is finite, and is called "total" or "vaporisation"."""
    for name, value in model.enthalpies(dict.fromkeys(model.parameters, -1.0)).items():
        expect(name in ("total", "vaporisation"), f"'{name}' is not 'total' or 'vaporisation'.")
        expect(np.isfinite(value), f"The {name} enthalpy is {value} with every parameter at -1.")


def _check_prior(model: LearntCorrelation) -> None:
    """A learnt prior covers each parameter once, and its cosolvent's term stands apart."""
    solute = Component("benzoic acid", _SOLIDS[1][0], Tm=_SOLIDS[1][2])
    pure, mixed = model.prior(solute), model.cosolvent_prior(solute, [Component("ethanol", "CCO")])
    bound = BoundCorrelation.of(model, model.solvent, solute)
    own = np.isin(model.parameters, bound.cosolvent_parameters())
    for prior, count, name in ((pure, sum(~own), "prior"), (mixed, sum(own), "cosolvent_prior")):
        sizes = {len(prior.mean), len(prior.root), np.linalg.matrix_rank(prior.root)}
        expect(sizes == {count}, f"`{name}` must leave {count} parameters open, each with a mean.")

    @for_all(tuples(_states(model), floats(-1, 1)))
    def _(case: tuple[CorrelationState, float]) -> None:
        state, shift = case
        values, gains = np.zeros(len(own)), []
        for shared in (pure.mean, pure.mean + shift):
            values[~own], values[own] = shared, mixed.mean
            alone = attrs.evolve(state, cosolvent_fraction=0.0)
            gains.append(_ln_y(model, state, values) - _ln_y(model, alone, values))
        expect(np.allclose(*gains), f"The cosolvent's term reads other parameters at {state}.")
        expect(model.scatter(np.array([state.density]))[0] > 0, f"No scatter at {state}.")


def _solids_and_states(model: Predictor) -> SearchStrategy[_Case]:
    """The solids that the predictor accepts, and dense states just above its solvent's Tc."""
    from scfframe.jobs.prediction import belief

    solvent = resolve(model.solvent, dict.fromkeys(("Tc", "Pc"), "this check"))
    Tc, Pc = solvent["Tc"], solvent["Pc"]
    solids, refusal = [], ""
    for *spellings, Tm in _SOLIDS:
        try:
            pair = [belief.complete(model, Component(s, s, Tm=Tm)) for s in spellings]
            _prior(model, pair[0], [(1.05 * Tc, 3 * Pc)])
            solids.append(pair)
        except (EstimationError, MissingPropertyError) as error:
            refusal = str(error)
    expect(bool(solids), f"It refuses all {len(_SOLIDS)} common solids that were tried: {refusal}")
    state = tuples(floats(1.01 * Tc, 1.1 * Tc), floats(1.2 * Pc, 5 * Pc))
    return tuples(sampled_from(solids), lists(state, min_size=1, max_size=4))


@over(_solids_and_states)
def the_prior_is_a_mole_fraction_with_a_band(model: Predictor, case: _Case) -> None:
    """y is below 1, its scatter is positive, and measured points can move it."""
    (solid, _), states = case
    prior, where = _prior(model, solid, states), _where(solid, states)
    expect(prior.mean < 0, f"ln y is {prior.mean}, not below 0, for {where}.")
    expect(
        np.any(prior.effects, axis=1),
        f"The effects are zero for {where}, so measured points could never calibrate it.",
    )


@over(_solids_and_states)
def each_state_is_predicted_on_its_own(model: Predictor, case: _Case) -> None:
    """A prediction does not depend on which other states are asked for."""
    (solid, _), states = case
    first = Prior(*(part[:1] for part in attrs.astuple(_prior(model, solid, states))))
    agrees = _agree(first, _prior(model, solid, states[:1]))
    expect(agrees, f"The first row changes with the other states for {_where(solid, states)}.")


@over(_solids_and_states)
def spellings_of_a_smiles_agree(model: Predictor, case: _Case) -> None:
    """Two SMILES of one molecule give one prediction."""
    (solid, other), states = case
    agrees = _agree(_prior(model, solid, states), _prior(model, other, states))
    expect(agrees, f"{other.smiles} gives another answer than {_where(solid, states)}.")


CORRELATION_PROPERTIES = (
    ln_y_is_finite_where_fits_start,
    compiled_and_array_results_agree,
    it_reads_what_it_declares,
    enthalpies_are_named_and_finite,
)
PREDICTOR_PROPERTIES = (
    the_prior_is_a_mole_fraction_with_a_band,
    each_state_is_predicted_on_its_own,
    spellings_of_a_smiles_agree,
)


def _sample_properties(model: Correlation) -> DeclaredValues:
    """Those of benzoic acid; for one of the model's own, the middle of its declared range."""
    values = DeclaredValues()
    for name in dict.fromkeys((*model.requires, *model.defaults)):
        plausible = declaration(name).plausible
        if name == "molar_mass":  # Known here, so that most checks load no databank.
            value = 0.122
        elif name in model.defaults:
            value = model.defaults[name]
        elif isinstance(name, DeclaredProperty) and np.isfinite(plausible).all():
            value = sum(plausible) / 2
        else:
            value = resolve(Component("benzoic acid"), {name: f"'{model.name}'"})[name]
        if isinstance(value, PressureCurve):
            value = np.exp(value.ln_pressure(np.array([313.0])))[0]
        values[name] = value
    return values


def _ln_y(model: Correlation, state: CorrelationState, values: Floats) -> Scalar:
    try:
        return model.ln_y(state, dict(zip(model.parameters, values, strict=True)))
    except KeyError as error:
        raise AssertionError(f"It reads {error}, which `parameters` does not list.") from error
    except (ArithmeticError, PluginError, TypeError, ValueError) as error:
        raise AssertionError(f"ln y cannot be evaluated: {error}") from error


def _trace(model: Correlation) -> TracedCorrelation:
    try:
        return TracedCorrelation(model)
    except PluginError as error:
        raise AssertionError(f"ln y cannot be evaluated: {error}") from error


def _prior(model: Predictor, solute: Component, states: _States) -> Prior:
    from scfframe.jobs.prediction import belief

    try:
        return belief.prior_at(model, solute, belief.states_of(model, *np.transpose(states)))
    except PluginError as error:
        raise AssertionError(f"For {_where(solute, states)}: {error}") from error


def _where(solute: Component, states: _States) -> str:
    return f"{solute.smiles} at " + "; ".join(f"{T:g} K, {P / 1e6:g} MPa" for T, P in states)


def _agree(first: Prior, second: Prior) -> bool:
    pairs = zip(attrs.astuple(first), attrs.astuple(second), strict=True)
    return all(a.shape == b.shape and np.allclose(a, b, rtol=1e-9, atol=1e-9) for a, b in pairs)
