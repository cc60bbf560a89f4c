"""A study's vapour-liquid equilibria, calculated or fitted, and its gas-antisolvent curves.

The pair is antisolvent + solvent, or else solvent + cosolvent, or else solvent + solute. Mole
fractions are those of the first. A condition that is None is taken from the study.
"""

from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import ArrayLike

from scfframe import antisolvent, limits, registry, units
from scfframe.components import Component
from scfframe.conditions import as_array
from scfframe.errors import FitError, InputError, ScfframeError, did_you_mean
from scfframe.fitting.options import FitOptions
from scfframe.fitting.outcome import FitResult, fit_candidate
from scfframe.fitting.terms import binary_parameters, binary_term
from scfframe.fitting.vle import BubbleCandidate, MeasuredPair, main_parameters
from scfframe.measurements import VLEData
from scfframe.study.consistency import check_distinct, check_names
from scfframe.study.spec import StudySpec
from scfframe.study.substances import find
from scfframe.system import Combination
from scfframe.vle import Choice, FlashResult, FluidPair, SaturationResult, VLEResult, choose
from scfframe.vle.pair import temperatures

_MAX_GAS_POINTS = 10_000


def bubble_pressure(
    spec: StudySpec, T: ArrayLike | None = None, x: ArrayLike | None = None, stability: bool = True
) -> SaturationResult:
    levels, fractions = spec.grid({"T": T, "x": x})
    return _pair(spec).bubble_pressure(levels, fractions, stability)


def dew_pressure(
    spec: StudySpec, T: ArrayLike | None = None, y: ArrayLike | None = None
) -> SaturationResult:
    """The study's `x` stands for `y` if that is not given."""
    return _pair(spec).dew_pressure(*spec.grid({"T": T, "x": y}))


def flash(
    spec: StudySpec,
    T: ArrayLike | None = None,
    P: ArrayLike | None = None,
    z: ArrayLike | None = None,
) -> FlashResult:
    """The study's `x` stands for `z` if that is not given."""
    return _pair(spec).flash(*spec.grid({"T": T, "P": P, "x": z}))


def vle(spec: StudySpec) -> VLEResult:
    """The whole isotherm at each temperature, and the bubble points at any `x`."""
    if spec.conditions.P is not None and spec.conditions.x is None and spec.antisolvent is None:
        raise InputError(
            f"{spec.where}: vle calculates P. Under [conditions], give x, the liquid's mole "
            "fraction of the solvent, or remove P to get the whole isotherm."
        )
    pair, points = _pair(spec), None
    if spec.conditions.x is not None:
        points = pair.bubble_pressure(*spec.grid({"T": None, "x": None}))
    return pair.isotherms(spec.grid({"T": None})[0], points)


def gas(spec: StudySpec) -> antisolvent.GasResult:
    """Every solvent at every temperature. The study's `P` or `x` chooses the points to list."""
    conditions = spec.conditions
    if spec.antisolvent is None or not spec.solvent or spec.cosolvent:
        raise InputError(
            f'{spec.where}: a gas study needs antisolvent = "CO2" and one solvent or a list of '
            "them under [system], and no cosolvent."
        )
    if conditions.P is not None and conditions.x is not None:
        raise InputError(f"{spec.where}: give either P or x under [conditions], or neither.")
    if conditions.initial_concentration is not None and spec.solute is None:
        raise InputError(f"{spec.where}: initial_concentration needs a solute under [system].")
    T = temperatures(*spec.grid({"T": None}))
    listed = {}
    for name, dimension in (("P", units.PRESSURE), ("x", units.FRACTION)):
        if (values := getattr(conditions, name)) is not None:
            listed[name] = as_array(values, dimension, name).ravel()
            limits.enforce(f"Values of {name}", len(listed[name]), _MAX_GAS_POINTS, "Use fewer.")
    pairs = [_choose(spec, [spec.antisolvent, solvent]) for solvent in spec.solvent]
    triples = []
    if spec.solute is not None:
        triples = [_choose(spec, [spec.antisolvent, spec.solute, each]) for each in spec.solvent]
    request = antisolvent.Request(
        T, **listed, initial_concentration=conditions.initial_concentration
    )
    return antisolvent.screen(pairs, triples, request)


def fit_vle(spec: StudySpec, data: VLEData) -> FitResult:
    """The study's model for each pair. With several, one that fails stops no other."""
    pairs, warnings = measured_pairs(spec, data)
    model, options, fits = spec.combination, spec.fit_options, []
    names = main_parameters(model) if options.parameters is None else options.parameters
    for pair in pairs:
        try:
            own, skipped = fit_candidate(
                bubble_candidate(spec, pair, model, names, options), options
            )
        except ScfframeError as error:
            if len(pairs) == 1:
                raise type(error)(spec.located(error)) from error
            own, skipped = [], [f"{pair.name} was not fitted. {error}"]
        fits += own
        warnings += skipped
    if not fits:
        raise FitError(f"{spec.where}: no pair could be fitted. {warnings[-1]}")
    return FitResult(fits, warnings)


def measured_pairs(spec: StudySpec, data: VLEData) -> tuple[list[MeasuredPair], list[str]]:
    """The bubble points of each pair that the study is about, and what was left out."""
    pairs, warnings = [], []
    in_data = dict.fromkeys(zip(data.gas.tolist(), data.solvent.tolist(), strict=True))
    for gas, solvent in in_data:
        if (components := _measured_pair(spec, gas, solvent)) is None:
            continue
        own = data.take((data.gas == gas) & (data.solvent == solvent))
        pair = MeasuredPair(components[0], components[1], own.take(np.isfinite(own.x)))
        if left := len(own) - len(pair.data):
            warnings.append(
                f"{pair.name}: {left} points have no liquid composition, and are not used."
            )
        pairs += [pair] * bool(len(pair.data))
    if not pairs:
        held = ", ".join(" + ".join(names) for names in list(in_data)[:10])
        raise InputError(
            f"{spec.where}: the data have no bubble points for its pair. They hold {held}."
        )
    check_names(spec, [component for pair in pairs for component in (pair.gas, pair.solvent)])
    return pairs, warnings


def bubble_candidate(
    spec: StudySpec,
    pair: MeasuredPair,
    model: Combination,
    names: Sequence[str],
    options: FitOptions,
) -> BubbleCandidate:
    """A bare name such as "k" stands for that parameter of the pair."""
    fluid = model.bind([pair.gas, pair.solvent])
    own = [component.name for component in fluid.components]

    def own_name(text: str) -> str:
        found = find(spec.component(text), fluid.components) if text else None
        return text if found is None else found.name

    parameters: dict[str, str] = {}
    for name in names:
        bare = {binary.label: binary.label for binary in fluid.binaries if binary.name == name}
        term = (
            None if bare else binary_term(name, model.mixing, own, pair.data.T, options, own_name)
        )
        slot = None if term is None else term.slot(fluid)
        parameters |= bare if slot is None else {name: fluid.binaries[slot].label}
    if len(set(parameters.values())) < len(parameters):
        raise InputError(f"{spec.where}: the parameters {list(names)} name one of them twice.")
    for name in options.bounds.keys() - {*parameters, *binary_parameters(model.mixing)}:
        hint = did_you_mean(name, parameters)
        raise InputError(f"{spec.where}, [fit] bounds: '{name}' is not fitted. {hint}")
    axes = {
        "eos": registry.label(model.eos),
        "mixing": registry.label(model.mixing),
        "parameters": ", ".join(names) or "nothing",
    }
    return BubbleCandidate(
        subject=pair.name,
        label=f"{model.fluid_label} [{axes['parameters']}]",
        axes=axes,
        implied=("mixing",) * (axes["mixing"] == model.eos.default_mixing),
        data=pair.data,
        model=model,
        gas=fluid.components[0],
        solvent=fluid.components[1],
        binaries=tuple(spec.binaries_among(fluid.components)),
        parameters=parameters,
        options=options,
    )


def _pair_names(spec: StudySpec) -> list[str | Component]:
    if spec.antisolvent is not None:
        return [spec.antisolvent, *spec.solvent]
    return [*spec.solvent, *(spec.cosolvent or ([spec.solute] if spec.solute else []))]


def _pair(spec: StudySpec) -> FluidPair:
    names = _pair_names(spec)
    if len(names) != 2:
        raise InputError(
            f"{spec.where}: vapour-liquid equilibria need two components, and it has {len(names)}. "
            'Under [system] give one solvent and one cosolvent, such as "CO2" and "ethanol".'
        )
    return FluidPair(_choose(spec, names))


def _choose(spec: StudySpec, substances: Sequence[str | Component]) -> Choice:
    components = [spec.component(substance) for substance in substances]
    check_distinct(spec, components)
    chosen = spec.model and spec.combination
    try:
        choice = choose(chosen, components, spec.binaries_among(components), spec.estimators)
    except ScfframeError as error:
        raise type(error)(spec.located(error)) from error
    if spec.model is None and any("sublimation_pressure" in c for c in components[1:-1]):
        # The default is the fusion route, but whoever gives a sublimation pressure means to use it.
        model = choice.model
        return attrs.evolve(
            choice, model=Combination(model.eos, model.mixing, "sublimation", model.estimators)
        )
    return choice


def _measured_pair(spec: StudySpec, gas: str, solvent: str) -> list[Component] | None:
    """The components behind two names in the data; None if the study is about others."""
    named = [spec.component(substance) for substance in spec.named]
    own = [spec.component(substance) for substance in _pair_names(spec)]
    if not (gas and solvent) and len(own) != 2:
        raise InputError(
            f"{spec.where}: the data do not name both components. Give them under [system], "
            'with the gas as the solvent: solvent = "CO2" and cosolvent = "ethanol".'
        )
    pair = [spec.component(name) if name else own[i] for i, name in enumerate((gas, solvent))]
    matches = [find(component, named) for component in pair]
    if sum(match is not None for match in matches) < min(len(named), 2):
        return None
    pair = [match or component for match, component in zip(matches, pair, strict=True)]
    check_distinct(spec, pair)
    return pair
