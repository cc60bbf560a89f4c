"""Where isotherms cross, what a cosolvent does, and how to reach a target.

Every answer rests on stable states alone: the solute beside one solvent-rich fluid. A range is
scanned and each change is then narrowed down, so a feature finer than the scan can be missed.
"""

import math
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from scfframe.base.arrays import Flags, Floats
from scfframe.base.temperature_tables import ISOTHERM_WIDTH
from scfframe.errors import InputError
from scfframe.jobs.design.answering import MISCIBLE, Models, in_fluid, mixture
from scfframe.jobs.design.answers import Contradiction, Crossover, Range, Sweep, Threshold, records
from scfframe.models.band import half_width
from scfframe.values.concentration import Concentration
from scfframe.values.measurements import SolubilityData

MOST_COSOLVENT = 0.4
_FRACTIONS = np.arange(81) / 200
_PRESSURE_STEPS = 120
_SECTIONS, _ROUNDS = 32, 5
_SAME_LN_Y = 1e-4
_SAME_PRESSURE = 0.01

_Lines = Callable[[Floats], tuple[Models, Floats, Floats]]
"""The mixture, T and P at some values of the sought one, with a row for each line."""


def crossovers(models: Models, T: ArrayLike, P_range: Range) -> list[Crossover]:
    """Every crossing of each isotherm in `T` with the next warmer one."""
    levels, grid = np.unique(T), _pressure_grid(P_range)
    scan = models.at(levels[:, None], grid).y
    rises, known = scan[1:] > scan[:-1], np.isfinite(scan[1:] + scan[:-1])
    pair, step = np.nonzero((rises[:, 1:] != rises[:, :-1]) & known[:, 1:] & known[:, :-1])
    if not len(pair):
        return []
    both, upper = np.stack([levels[pair], levels[pair + 1]]), rises[pair, step + 1]

    def is_past(P: Floats) -> Flags:
        cool, warm = models.at(both[..., None], P).y
        return np.asarray((warm > cool) == upper[:, None])

    P = _narrow(is_past, grid[step], grid[step + 1])
    gaps = [np.log(scan[pair + 1, side] / scan[pair, side]) for side in (step, step + 1)]
    slope = np.abs(gaps[1] - gaps[0]) / np.log(grid[1] / grid[0])
    factor = np.exp(np.minimum(_gap_reach(models, both, P) / slope, 10))
    at = models.at(both, P, band=True)
    found = records(
        Crossover,
        T_low=both[0],
        T_high=both[1],
        kind=np.where(upper, "upper", "lower"),
        P=P,
        P_low=P / factor,
        P_high=P * factor,
        y=at.y[0],
        y_low=at.y_low[0],
        y_high=at.y_high[0],
        extrapolated=None if models.measured is None else at.extrapolated.any(axis=0),
        model=models.main.label,
        **mixture(models.fractions),
    )
    # Where the solvent condenses, an isotherm jumps over its neighbour without meeting it.
    return [found[i] for i in np.flatnonzero(np.isclose(at.y[0], at.y[1], _SAME_LN_Y, atol=0))]


def cosolvent_sweeps(models: Models, cosolvent: str, T: ArrayLike, P: float) -> list[Sweep]:
    """From 0 to 40 mol % in steps of 0.5, at each of `T`."""
    found = models.mixed({cosolvent: _FRACTIONS}).at(np.reshape(T, (-1, 1)), P, band=True)
    label, tables = models.main.label, attrs.astuple(found)
    return [
        Sweep(*rows, T=level, P=P, cosolvent=cosolvent, cosolvent_fraction=_FRACTIONS, model=label)
        for level, *rows in zip(np.ravel(T).tolist(), *tables, strict=True)
    ]


def least_pressure(
    models: Models, target: Concentration, T: ArrayLike, P_range: Range
) -> list[Threshold]:
    """One answer for each of `T`."""
    levels = np.reshape(T, (-1, 1))
    return _least(target, lambda P: (models, levels, P), _pressure_grid(P_range), "P")


def least_cosolvent(
    models: Models, target: Concentration, cosolvent: str, T: ArrayLike, P: ArrayLike
) -> list[Threshold]:
    """Up to 40 mol %; one answer for each of `T` at each of `P`."""
    levels, pressures = (own.reshape(-1, 1) for own in np.meshgrid(T, P, indexing="ij"))

    def lines(x: Floats) -> tuple[Models, Floats, Floats]:
        return models.mixed({cosolvent: x}), levels, pressures

    return _least(target, lines, _FRACTIONS, "cosolvent_fraction")


def _least(target: Concentration, lines: _Lines, grid: Floats, sought: str) -> list[Threshold]:
    def excess(values: Floats) -> Floats:
        models, T, P = lines(values)
        found = models.at(T, P)
        y = np.where(found.status == MISCIBLE, 1.0, found.y)
        return np.asarray(np.log(y / models.wanted(target, T, P)))

    models, T, P = lines(grid[None])
    scan, wanted = models.at(T, P, band=True), models.wanted(target, T, P)
    whole, mixes = (1.0 if models.main.has_band else np.nan), scan.status == MISCIBLE
    enough = np.where(mixes, 1.0, scan.y) >= wanted
    edges = np.where(mixes, whole, [scan.y_high, np.where(scan.y_low > 0, scan.y_low, np.nan)])
    top, foot = np.log(edges / wanted)
    first, reached = enough.argmax(axis=1), np.any(enough, axis=1)
    least = _narrow(lambda v: excess(v) >= 0, grid[np.maximum(first - 1, 0)], grid[first])
    jumps = ~(np.abs(excess(least[:, None])[:, 0]) <= _SAME_LN_Y)
    nearest = np.where(reached, first, np.nan_to_num(scan.y).argmax(axis=1))
    models, T, P = lines(np.where(reached, least, grid[nearest])[:, None])
    found = []
    for row, fields in enumerate(records(dict[str, Any], **models.columns(T, P))):
        if fields["status"] != MISCIBLE and not reached[row]:
            fields |= {"status": "not-reached", sought: math.nan}
        elif fields["status"] != MISCIBLE:
            status = "phase-boundary" if jumps[row] else "reached"
            fields["status"] = status if first[row] else "exceeded"
        # Far from the data the band spans any target, so only the stretch by the answer counts.
        ruled_out = np.flatnonzero(top[row, : nearest[row]] < 0).max(initial=0)
        low = _first(grid[ruled_out:], top[row, ruled_out:])
        answer = Threshold(**fields, low=low, high=_first(grid, foot[row]))
        point = _contradiction(models, target, answer, sought, grid[0])
        found.append(attrs.evolve(answer, contradicted_by=point))
    return found


def _first(grid: Floats, excess: Floats) -> float:
    """Where `excess` first reaches zero, between two places of the grid."""
    place = int((excess >= 0).argmax())
    if not excess[place] >= 0:
        return math.nan
    if place == 0 or np.isnan(excess[place - 1]):
        return float(grid[place])
    return float(np.interp(0, excess[place - 1 : place + 1], grid[place - 1 : place + 1]))


def along_cosolvent(data: SolubilityData, line: Sweep | Threshold) -> SolubilityData:
    """The points at the T and P of `line`, with any fraction of its cosolvent."""
    near = (np.abs(data.T - line.T) <= ISOTHERM_WIDTH) & np.isclose(data.P, line.P, _SAME_PRESSURE)
    return data.take(near & np.isin(data.cosolvent, ["", line.cosolvent]))


def _contradiction(
    models: Models, target: Concentration, answer: Threshold, sought: str, start: float
) -> Contradiction | None:
    """The measured point on the answer's line that is furthest on the wrong side of the target."""
    if (data := models.measured) is None:
        return None
    if sought == "P":
        own = in_fluid(data, answer.cosolvent, answer.cosolvent_fraction)
        own = own.take((np.abs(own.T - answer.T) <= ISOTHERM_WIDTH) & (own.P >= start))
    else:
        own = along_cosolvent(data, answer)
    if not len(own):
        return None
    models = models.mixed({answer.cosolvent: own.cosolvent_fraction} if answer.cosolvent else {})
    wanted, y = models.wanted(target, own.T, own.P), models.at(own.T, own.P).y
    sooner = ~(getattr(own, sought) >= getattr(answer, sought))
    wrong = np.where(sooner, own.y >= wanted, (own.y < wanted) & (y >= wanted))
    worst = np.where(wrong, np.abs(np.log(own.y / wanted)), -1).argmax()
    columns = (own.T, own.P, own.cosolvent_fraction, own.y, wanted)
    return Contradiction(*(float(column[worst]) for column in columns)) if wrong.any() else None


def _gap_reach(models: Models, both: Floats, P: Floats) -> Floats:
    """Half the band of the gap in ln y between two isotherms. Their shared error cancels."""
    model = models.main
    if model.uncertainty is None:
        return np.full(len(P), np.nan)
    own = np.diff(model.sensitivities(both, P, models.fractions), axis=1)[:, 0]
    rivals = np.diff(model.disagreement(both, P, models.fractions), axis=1)[:, 0]
    return half_width(own, rivals, model.uncertainty.degrees_of_freedom)


def _narrow(is_past: Callable[[Floats], Flags], low: Floats, high: Floats) -> Floats:
    """Where `is_past` turns true in each bracket. Unlike Brent's method, this copes with gaps."""
    rows = np.arange(len(low))
    for _ in range(_ROUNDS):
        edges = np.linspace(low, high, _SECTIONS + 1, axis=1)
        past = np.column_stack([is_past(edges[:, 1:-1]), np.ones(len(low), dtype=bool)])
        first = past.argmax(axis=1)
        low, high = edges[rows, first], edges[rows, first + 1]
    return high


def _pressure_grid(P_range: Range) -> Floats:
    if not P_range[0] < P_range[1]:
        raise InputError("P_range: give the lowest and then the highest pressure to search.")
    return np.geomspace(*P_range, _PRESSURE_STEPS + 1)
