"""Which states to measure next.

ln(y P) is taken as a Gaussian process: a low polynomial in the solvent's density, 1 / T and ln P,
which holds the usual correlations, plus a smooth part for what they all miss. The states are those
that leave the least mean variance over the range of interest. That depends on where points were
measured and not on what they gave, so the advice needs no model, and no point at all.
A cosolvent adds a smaller process of its own, so points without it count too.
"""

import math
from collections.abc import Callable

import numpy as np

from scfframe.base.arrays import Flags, Floats
from scfframe.base.notes import Note
from scfframe.base.temperature_tables import isotherms
from scfframe.equilibria.amounts import Fractions
from scfframe.errors import InputError
from scfframe.jobs.design.answering import in_fluid, mixture
from scfframe.jobs.design.answers import Experiments, Range, State, records
from scfframe.models.guard import Guard
from scfframe.properties import identified, resolve
from scfframe.properties.reference_density import reference_density
from scfframe.study.process_tables import DesignOptions
from scfframe.values.components import Component
from scfframe.values.measurements import SolubilityData

Points = tuple[Floats, Floats]
"""T and P."""

# Standard deviations in ln y, of the terms 1, d, t, d^2, d t, t^2 and p in the `_coordinates`.
_TERMS = np.array([3.0, 1.0, 2.0, 0.15, 0.3, 0.5, 0.3])
_COSOLVENT_TERMS = np.array([0.6, 0.3, 0.5, 0.05, 0.1, 0.1, 0.05])
_COSOLVENT_SMOOTH = 0.15
_SMOOTH, _SCATTER = 0.6, 0.15
_SMOOTH_WIDTHS = np.array([0.7, 0.3, 0.7])
_DENSE = (1.06, 2.7)
"""The reduced T and P of a dense state, 785 kg/m3 in CO2. A third of its density is the unit."""
_EXCHANGE_ROUNDS = 5
_MOST_MEASURED = 600
_T_LEVELS, _P_LEVELS = 7, 25
_ENOUGH, _FURTHER = 8, 3
"""Unless a number is asked for: as many as make eight, and at least three."""
_SECOND_ISOTHERM = 20.0
_ONE_PRESSURE, _USUAL_PRESSURES = 0.05, (1.5, 4.0)
"""Pressures within this share are no range. These reduced ones then stand in."""


def next_states(
    guard: Guard,
    is_sound: Callable[[Floats, Floats], Flags],
    options: DesignOptions,
    conditions: Points,
    measured: SolubilityData | None,
    fluid: Fractions,
) -> tuple[Experiments, Points, list[Note]]:
    """With no y yet. A range that is not given is the rig's, and the other way round."""
    (T, P), data, named = conditions, measured or SolubilityData.joined([]), mixture(fluid)
    fluids = [{}, fluid] if fluid else [{}]
    done = SolubilityData.joined([in_fluid(data, **mixture(each)) for each in fluids])
    hottest = T.max() + _SECOND_ISOTHERM if len(isotherms(T)[0]) == 1 and len(done) else T.max()
    T_range = options.T or options.rig_T or (float(T.min()), float(hottest))
    if np.ptp(P) < _ONE_PRESSURE * P.max():
        P = np.append(P, np.multiply(_USUAL_PRESSURES, _critical(guard.solvent)[1]))
    P_range = options.P or options.rig_P or (float(P.min()), float(P.max()))
    grids = []
    for T, P in (grid(options.rig_T or T_range, options.rig_P or P_range), grid(T_range, P_range)):
        if not (rows := is_sound(T, P)).any():
            raise InputError("The solute may melt, or the fluid splits, all over the range.")
        grids.append((T[rows], P[rows]))
    offered, wanted = grids
    count = options.experiments or max(_ENOUGH - len(done), _FURTHER)
    pure = done.cosolvent != named["cosolvent"]
    places, narrowing = advise(guard.solvent, offered, wanted, (done.T, done.P), count, pure)
    T, P = offered[0][places], offered[1][places]
    states = records(State, T=T, P=P, y=math.nan, status="no-model", **named)
    advice = Experiments(states=states, narrowing=narrowing, T_range=T_range, P_range=P_range)
    corner = np.minimum(T_range[1], guard.melting_point - 1)
    is_avoided = guard.may_have_melted(corner, np.array(P_range[1]), measured) and T.max() < corner
    text = (
        f"The hottest states are not proposed, since {guard.solute.name} may melt there under "
        f"{guard.solvent.name}. Use a cell with a window if you go there."
    )
    return advice, (T, P), [Note(text, "may-melt", "experiments")] if is_avoided else []


def grid(T_range: Range, P_range: Range) -> Points:
    """Even steps that an operator can set: the limits, and whole °C and 0.5 MPa between them."""
    axes = []
    for (low, high), count, zero, step in (
        (T_range, _T_LEVELS, 273.15, 1.0),
        (P_range, _P_LEVELS, 0.0, 5e5),
    ):
        levels = zero + step * np.round((np.linspace(low, high, count) - zero) / step)
        inside = (levels > low + step / 2) & (levels < high - step / 2)
        axes.append(np.union1d(levels[inside], [low, high]))
    T, P = np.meshgrid(*axes, indexing="ij")
    return T.ravel(), P.ravel()


def advise(
    solvent: Component,
    candidates: Points,
    interest: Points,
    measured: Points,
    count: int,
    pure: Flags | None = None,
) -> tuple[list[int], float]:
    """The places of the best `count` candidates, and the share of uncertainty that they remove.

    The most telling is first. If they are in a solvent mixture, `pure` marks points that are not.
    """
    stride = max(1, math.ceil(len(measured[0]) / _MOST_MEASURED))
    parts = [candidates, interest, (measured[0][::stride], measured[1][::stride])]
    offered, wanted, known = np.split(
        np.arange(sum(len(T) for T, _ in parts)), np.cumsum([len(T) for T, _ in parts[:2]])
    )
    T, P = map(np.concatenate, zip(*parts, strict=True))
    coordinates = _coordinates(solvent, T, P)
    coordinates -= coordinates[wanted].mean(axis=0)
    size = len(offered) + len(wanted)
    covariance = _covariance(coordinates, _TERMS, _SMOOTH)
    if pure is not None and pure.any():
        mixed: Floats = np.append(np.ones(size), 1.0 - pure[::stride])
        effect = _covariance(coordinates, _COSOLVENT_TERMS, _COSOLVENT_SMOOTH)
        covariance += effect * np.outer(mixed, mixed)
    before = _given(covariance, known.tolist())[:size, :size]

    def best(chosen: list[int], among: list[int]) -> int:
        left = _given(before, chosen)
        places = [place for place in among if place not in chosen]
        gains = (left[np.ix_(wanted, np.array(places))] ** 2).sum(axis=0)
        return places[int(np.argmax(gains / (left[places, places] + _SCATTER**2)))]

    chosen: list[int] = []
    for _ in range(min(count, len(offered))):
        chosen.append(best(chosen, offered.tolist()))
    for _ in range(_EXCHANGE_ROUNDS):
        earlier = list(chosen)
        for turn in range(len(chosen)):
            chosen[turn] = best(chosen[:turn] + chosen[turn + 1 :], offered.tolist())
        if chosen == earlier:
            break
    ordered: list[int] = []
    for _ in chosen:
        ordered.append(best(ordered, chosen))
    share = _given(before, chosen)[wanted, wanted].sum() / before[wanted, wanted].sum()
    return ordered, 1 - math.sqrt(share) if len(known) else math.nan


def _critical(solvent: Component) -> tuple[float, float]:
    solvent = resolve(identified(solvent), dict.fromkeys(("Tc", "Pc"), "The choice of experiments"))
    return solvent["Tc"], solvent["Pc"]


def _coordinates(solvent: Component, T: Floats, P: Floats) -> Floats:
    solvent = identified(solvent)
    dense = reference_density(solvent, *np.multiply(_DENSE, _critical(solvent)))
    return np.column_stack([3 * reference_density(solvent, T, P) / dense, 1000 / T, np.log(P)])


def _covariance(coordinates: Floats, sizes: Floats, smooth: float) -> Floats:
    d, t, p = coordinates.T
    terms = np.column_stack([np.ones(len(d)), d, t, d * d, d * t, t * t, p]) * sizes
    scaled = coordinates / _SMOOTH_WIDTHS
    distances = ((scaled[:, None] - scaled) ** 2).sum(axis=2)
    return np.asarray(terms @ terms.T + smooth**2 * np.exp(-distances / 2))


def _given(covariance: Floats, places: list[int]) -> Floats:
    """The covariance that is left once these places are measured."""
    seen = covariance[np.ix_(places, places)] + _SCATTER**2 * np.eye(len(places))
    explained: Floats = covariance[:, places] @ np.linalg.solve(seen, covariance[places])
    return covariance - explained
