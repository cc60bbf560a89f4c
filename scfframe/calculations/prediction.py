"""A solubility from the molecule alone, with a 90 % band that measured points narrow."""

import math
from statistics import NormalDist
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from scfframe import registry
from scfframe.base import limits, units
from scfframe.base.arrays import Floats, Texts
from scfframe.base.conditions import as_array
from scfframe.base.results import Result
from scfframe.errors import EstimationError, InputError, PluginError
from scfframe.interfaces.predictors import Predictor, Prior, SolventStates
from scfframe.properties import resolve
from scfframe.properties.identity import identified, unknown_name
from scfframe.properties.reference_density import reference_citation, reference_density
from scfframe.thermo import defaults
from scfframe.values.components import Component, Property, name_key
from scfframe.values.measurements import SolubilityData, distinct

BAND_DEVIATIONS = NormalDist().inv_cdf(0.95)
_SURPRISING_DEVIATIONS = 3.0
_DILUTE = 0.1
# How many points' worth of evidence the predictor's own scatter counts for.
_SCATTER_WEIGHT = 2.0


@attrs.frozen(eq=False, kw_only=True)
class Prediction(Result):
    """Arrays in the shape that T and P broadcast to.

    `y` is the median, and a new measurement lies between `y_low` and `y_high` nine times in ten.
    `status` is "ok", or "no-solid" at or above the melting point, where all three are NaN.
    """

    page = "prediction"
    T: Floats
    P: Floats
    y: Floats
    y_low: Floats
    y_high: Floats
    status: Texts
    warnings: tuple[str, ...]
    predictor: Predictor = attrs.field(repr=False)
    solvent: Component = attrs.field(repr=False)
    solute: Component = attrs.field(repr=False)
    data: SolubilityData | None = attrs.field(repr=False)
    """The points that it was calibrated to."""

    @property
    def properties(self) -> dict[str, Property]:
        """The solute's properties that the predictor read, each with its origin."""
        read = (*self.predictor.requires, *self.predictor.optional, *self.predictor.defaults)
        return {name: self.solute.properties[name] for name in read if name in self.solute}

    @property
    def citations(self) -> list[str]:
        return list(filter(None, (self.predictor.citation, reference_citation(self.solvent))))

    def to_columns(self) -> dict[str, Any]:
        """A dict of flat columns that pandas accepts."""
        names = ("T", "P", "y", "y_low", "y_high", "status")
        return {name: np.ravel(getattr(self, name)) for name in names}


def predict(
    solute: Component,
    solvent: Component,
    T: ArrayLike,
    P: ArrayLike,
    data: SolubilityData | None = None,
    predictor: registry.ModelSpec | None = None,
) -> Prediction:
    """The solute's mole fraction in the pure solvent, calibrated to its `data` if there are any."""
    model = registry.get(Predictor, predictor or defaults.PREDICTOR)
    if not _is_solvent_of(model, solvent):
        raise InputError(
            f"'{model.name}' predicts solubility in pure {model.solvent.name} only, not in "
            f"{solvent.name}. Use 'scfframe solubility' with an equation of state instead."
        )
    solute = complete(model, _with_melting_point(solute, data))
    T, P = _conditions(T, P)
    melting_point = solute["Tm"] if "Tm" in solute else math.inf
    states = states_of(model, T.ravel(), P.ravel())
    prior = prior_at(model, solute, states)
    warnings = [*model.caveats, *model.warnings(solute, states)]

    if data is not None:
        data, left_out = _usable(data, model, melting_point)
        warnings += left_out
    if data is not None:
        measured = prior_at(model, solute, states_of(model, data.T, data.P))
        prior, doubts = _calibrated(prior, measured, np.log(data.y))
        warnings += doubts

    molten = states.T >= melting_point
    half_width = BAND_DEVIATIONS * _deviation(prior)
    y, y_low, y_high = (
        np.where(molten, np.nan, np.exp(np.minimum(prior.mean + shift, 0))).reshape(T.shape)[()]
        for shift in (0, -half_width, half_width)
    )
    if molten.any():
        warnings.append(
            f"{molten.sum():,} of {molten.size:,} states are at or above the melting point of "
            f"{solute.name}, {melting_point:g} K: outside the range of a solid, so y is missing."
        )
    if np.any(y > _DILUTE):
        warnings.append(
            f"A mole fraction above {_DILUTE} is outside the dilute range. So soluble a solid "
            "often melts under the solvent's pressure, and the prediction then does not apply."
        )
    for name, known in solute.properties.items():
        warnings += [f"{name} of {solute.name}: {note}" for note in known.notes]
    status = np.array(["ok", "no-solid"], dtype=object)[molten.astype(int)]
    return Prediction(
        T=T[()],
        P=P[()],
        y=y,
        y_low=y_low,
        y_high=y_high,
        status=status.reshape(T.shape)[()],
        warnings=tuple(warnings),
        predictor=model,
        solvent=model.solvent,
        solute=solute,
        data=data,
    )


def complete(model: Predictor, solute: Component) -> Component:
    """`solute` with its structure, if it is known, and with all that `model` reads."""
    needs = dict.fromkeys(model.requires, f"'{model.name}'")
    solute = resolve(identified(solute), needs, optional=("Tm", *model.optional))
    method = f"the default of {model.name}"
    assumed = {name: Property(value, "assumed", method) for name, value in model.defaults.items()}
    return solute.with_properties(**{**assumed, **solute.properties})


def states_of(model: Predictor, T: Floats, P: Floats) -> SolventStates:
    return SolventStates(T, P, reference_density(model.solvent, T, P))


def _is_solvent_of(model: Predictor, solvent: Component) -> bool:
    if solvent.cas is None and name_key(solvent.name) == name_key(model.solvent.name):
        return True
    return (solvent.cas or identified(solvent).cas) == model.solvent.cas


def _conditions(T: ArrayLike, P: ArrayLike) -> tuple[Floats, Floats]:
    T, P = as_array(T, units.TEMPERATURE, "T"), as_array(P, units.PRESSURE, "P")
    try:
        shape = np.broadcast_shapes(T.shape, P.shape)
    except ValueError as error:
        raise InputError(
            f"T and P have shapes {T.shape} and {P.shape}, which do not broadcast. "
            "For every combination of them, pass T[:, None]."
        ) from error
    limits.enforce("Grid points", math.prod(shape), limits.ROWS, "Split the grid.")
    return np.broadcast_to(T, shape), np.broadcast_to(P, shape)


def _with_melting_point(solute: Component, data: SolubilityData | None) -> Component:
    stated = data.Tm[np.isfinite(data.Tm)] if data is not None else np.empty(0)
    if "Tm" in solute or not len(stated):
        return solute
    return solute.with_properties(Tm=Property(float(stated[0]), "given", "the data file"))


def prior_at(model: Predictor, solute: Component, states: SolventStates) -> Prior:
    try:
        prior = model.prior(solute, states)
    except EstimationError as refusal:
        if solute.smiles or solute.cas:
            raise
        raise EstimationError(f"{refusal} {unknown_name(solute.name)}") from refusal
    count = len(states.T)
    shapes = (np.shape(prior.mean), np.shape(prior.effects)[:-1], np.shape(prior.scatter))
    finite = all(np.isfinite(part).all() for part in attrs.astuple(prior))
    if shapes != ((count,),) * 3 or not finite or np.any(prior.scatter <= 0):
        raise PluginError(
            f"The predictor '{model.name}' must give each state a finite mean, a row of effects "
            "and a positive scatter."
        )
    return prior


def _usable(
    data: SolubilityData, model: Predictor, melting_point: float
) -> tuple[SolubilityData | None, list[str]]:
    """The points that can calibrate, if any can, and why the others cannot."""
    solutes = {name_key(name): name for name in distinct(data.solute) if name}
    if len(solutes) > 1:
        first, second, *_ = solutes.values()
        raise InputError(
            f"The data hold {len(solutes)} solutes, such as {first} and {second}, and a "
            "prediction is for one. Name it as `solute` under [system], or pass only its rows."
        )
    ours = {n: not n or _is_solvent_of(model, Component(n)) for n in distinct(data.solvent)}
    faults = {
        f"are not in {model.solvent.name}": ~np.array([ours[n] for n in data.solvent], dtype=bool),
        "have a cosolvent": data.cosolvent_fraction > 0,
        "have no y between 0 and 1": ~((data.y > 0) & (data.y < 1)),
        f"are at or above the melting point, {melting_point:g} K": data.T >= melting_point,
    }
    kept, warnings = np.ones(len(data), dtype=bool), []
    for reason, rows in faults.items():
        if count := np.count_nonzero(rows & kept):
            warnings.append(f"{count:,} of {len(data):,} measured points {reason}: not used.")
        kept &= ~rows
    if not kept.any():
        return None, [*warnings, "No measured point is usable, so nothing was calibrated."]
    return data.take(kept), warnings


def _deviation(prior: Prior) -> Floats:
    return np.asarray(np.sqrt(np.sum(prior.effects**2, axis=1) + prior.scatter**2))


def _calibrated(prior: Prior, measured: Prior, ln_y: Floats) -> tuple[Prior, list[str]]:
    """`prior` given the measurements, and any doubts about them."""
    gap = ln_y - measured.mean
    effects, misses = measured.effects / measured.scatter[:, None], gap / measured.scatter
    shift, root = _update(effects, misses)

    # Data that scatter more than usual widen the band. Smooth data do not narrow it further,
    # because one laboratory's smoothness says little about its accuracy.
    freedom = len(ln_y) - np.sum((effects @ root) ** 2)
    squares = np.sum((misses - effects @ shift) ** 2)
    widening = max(1.0, math.sqrt((_SCATTER_WEIGHT + squares) / (_SCATTER_WEIGHT + freedom)))
    shift, root = _update(effects / widening, misses / widening)

    doubts = []
    if abs(np.median(gap / _deviation(measured))) > _SURPRISING_DEVIATIONS:
        decades = np.median(gap) / math.log(10)
        side = "above" if decades > 0 else "below"
        doubts.append(
            f"The measured points lie {abs(decades):.1f} decades {side} the prediction from "
            "structure, far outside its band. Check their unit and the solute."
        )
    if widening > 2:
        doubts.append(
            f"The measured points scatter {widening:.1f} times more than usual about the predicted "
            "shape, so the band was widened. Check them, or fit them with 'scfframe compare'."
        )
    mean = prior.mean + prior.effects @ shift
    return Prior(mean, prior.effects @ root, widening * prior.scatter), doubts


def _update(effects: Floats, misses: Floats) -> tuple[Floats, Floats]:
    """The mean of u and a root of its covariance, if misses = effects @ u + standard noise."""
    precision = np.eye(effects.shape[1]) + effects.T @ effects
    root = np.asarray(np.linalg.inv(np.linalg.cholesky(precision)).T, dtype=float)
    return root @ (root.T @ (effects.T @ misses)), root
