"""Design questions: where isotherms cross, what a cosolvent does, and how to reach a target.

Every answer rests on stable states alone: the solid beside one solvent-rich fluid. A range is
scanned and each change is then narrowed down, so a feature finer than the scan can be missed.
"""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import attrs
import numpy as np
from numpy.typing import ArrayLike

from scfframe.base import units
from scfframe.base.arrays import Flags, Floats, Texts
from scfframe.base.conditions import as_array
from scfframe.base.temperature_tables import ISOTHERM_WIDTH, isotherms
from scfframe.calculations.solubility import SOLUTE, SolidFluidSystem
from scfframe.errors import InputError, did_you_mean
from scfframe.values.measurements import SolubilityData

Fractions = Mapping[str, float]
"""The solute-free mole fraction of each cosolvent that is present, by name."""

MOST_COSOLVENT = 0.4
_FRACTIONS = np.arange(81) / 200
_PRESSURE_STEPS = 120
_SEARCH_UP_TO = 50e6
_SECTIONS, _ROUNDS = 32, 5
_SAME_LN_Y = 1e-4
_MOST_ISOTHERMS, _MOST_PRESSURES, _MOST_FLUIDS = 8, 5, 6


@attrs.frozen(kw_only=True)
class Crossover:
    """Two isotherms meet at `P`. Above an "upper" one, and below a "lower", heating raises y."""

    T_low: float
    T_high: float
    cosolvent: str
    cosolvent_fraction: float
    P: float
    y: float
    kind: str
    extrapolated: bool | None = None


@attrs.frozen(kw_only=True)
class Threshold:
    """The least pressure or cosolvent fraction at which y is at least the target.

    `status` is "reached"; "exceeded", if the search's first value is already enough;
    "phase-boundary", if y jumps past the target where the phases change; or "not-reached". In
    the last case the sought value is NaN, and `y` is the highest stable one that was met.
    """

    T: float
    P: float
    cosolvent: str
    cosolvent_fraction: float
    y: float
    status: str
    extrapolated: bool | None = None


@attrs.frozen(eq=False, kw_only=True)
class Sweep:
    """y against the fraction of one cosolvent. It is NaN wherever the status is not "ok"."""

    T: float
    P: float
    cosolvent: str
    cosolvent_fraction: Floats
    y: Floats
    status: Texts

    @property
    def stretches(self) -> list[tuple[float, float, str]]:
        """The first and last fraction of each run of one status other than "ok"."""
        found = []
        for status, run in itertools.groupby(range(len(self.y)), self.status.__getitem__):
            fractions = self.cosolvent_fraction[list(run)].tolist()
            found += [(fractions[0], fractions[-1], status)] * (status != "ok")
        return found


@attrs.frozen(eq=False, kw_only=True)
class Design:
    """All the answers for one system, on the isotherms `T` and between the pressures `P_range`."""

    T: Sequence[float] = ()
    P_range: tuple[float, float] = (math.nan, math.nan)
    target: float | None = None
    crossovers: Sequence[Crossover] = ()
    sweeps: Sequence[Sweep] = ()
    least_pressures: Sequence[Threshold] = ()
    least_cosolvents: Sequence[Threshold] = ()
    warnings: Sequence[str] = ()


def crossovers(
    system: SolidFluidSystem,
    T: ArrayLike,
    P_range: tuple[float, float],
    fractions: Fractions | None = None,
) -> list[Crossover]:
    """Every crossing of each isotherm in `T` with the next warmer one."""
    levels, grid = np.unique(as_array(T, units.TEMPERATURE, "T")), _pressure_grid(P_range)
    fractions = fractions or {}
    system = _with_only(system, list(fractions))
    scan = _stable_y(system, levels[:, None], grid, fractions)
    rises, known = scan[1:] > scan[:-1], np.isfinite(scan[1:] + scan[:-1])
    pair, step = np.nonzero((rises[:, 1:] != rises[:, :-1]) & known[:, 1:] & known[:, :-1])
    if not len(pair):
        return []
    both, upper = np.stack([levels[pair], levels[pair + 1]]), rises[pair, step + 1]

    def is_past(P: Floats) -> Flags:
        cool, warm = _stable_y(system, both[..., None], P, fractions)
        return np.asarray((warm > cool) == upper[:, None])

    P = _narrow(is_past, grid[step], grid[step + 1])
    cool, warm = _stable_y(system, both, P, fractions)
    # Where the solvent condenses, an isotherm jumps over its neighbour without meeting it.
    meet = np.isclose(cool, warm, rtol=_SAME_LN_Y, atol=0)
    return [
        Crossover(
            T_low=float(both[0, i]),
            T_high=float(both[1, i]),
            cosolvent=" + ".join(fractions),
            cosolvent_fraction=math.fsum(fractions.values()),
            P=float(P[i]),
            y=float(cool[i]),
            kind="upper" if upper[i] else "lower",
        )
        for i in np.flatnonzero(meet)
    ]


def cosolvent_sweeps(
    system: SolidFluidSystem, cosolvent: str, T: ArrayLike, P: ArrayLike
) -> list[Sweep]:
    """From 0 to 40 mol % in steps of 0.5, at each state that `T` and `P` broadcast to."""
    T, P = _states(T, P)
    found = _with_only(system, [cosolvent]).solubility(T[:, None], P[:, None], _FRACTIONS, True)
    y = np.where(found.status == "ok", found.y, np.nan)
    return [
        Sweep(T=t, P=p, cosolvent=cosolvent, cosolvent_fraction=_FRACTIONS, y=own, status=status)
        for t, p, own, status in zip(T.tolist(), P.tolist(), y, found.status, strict=True)
    ]


def least_pressure(
    system: SolidFluidSystem,
    target: float,
    T: ArrayLike,
    P_range: tuple[float, float],
    fractions: Fractions | None = None,
) -> list[Threshold]:
    """One answer for each of `T`."""
    levels, amounts = as_array(T, units.TEMPERATURE, "T").ravel(), fractions or {}
    system = _with_only(system, list(amounts))
    name, total = " + ".join(amounts), math.fsum(amounts.values())
    found = _least(
        lambda P: _stable_y(system, levels[:, None], P, amounts), _pressure_grid(P_range), target
    )
    return [
        Threshold(T=t, P=P, cosolvent=name, cosolvent_fraction=total, y=y, status=status)
        for t, (P, y, status) in zip(levels.tolist(), found, strict=True)
    ]


def least_cosolvent(
    system: SolidFluidSystem, target: float, cosolvent: str, T: ArrayLike, P: ArrayLike
) -> list[Threshold]:
    """Up to 40 mol %; one answer for each state that `T` and `P` broadcast to."""
    levels, pressures = _states(T, P)
    system = _with_only(system, [cosolvent])
    found = _least(
        lambda x: _stable_y(system, levels[:, None], pressures[:, None], {cosolvent: x}),
        _FRACTIONS,
        target,
    )
    return [
        Threshold(T=t, P=p, cosolvent=cosolvent, cosolvent_fraction=x, y=y, status=status)
        for t, p, (x, y, status) in zip(levels.tolist(), pressures.tolist(), found, strict=True)
    ]


def design(
    system: SolidFluidSystem,
    T: ArrayLike,
    P: ArrayLike,
    fluids: Sequence[Fractions] = ({},),
    target: float | None = None,
    *,
    sweep: bool = True,
    measured: SolubilityData | None = None,
) -> Design:
    """Answer every question near these conditions, or near an even choice of them if many.

    Pressures are searched from the solvent's critical pressure to 50 MPa, and over all of `P`.
    Answers outside the `measured` conditions are marked as extrapolated.
    """
    given = np.unique(as_array(P, units.PRESSURE, "P"))
    every_level = isotherms(np.unique(as_array(T, units.TEMPERATURE, "T")))[0]
    levels, pressures = spread(every_level, _MOST_ISOTHERMS), spread(given, _MOST_PRESSURES)
    chosen = [fluids[i] for i in spread(np.arange(len(fluids)), _MOST_FLUIDS)]
    solvent, _, *others = system.fluid.components
    names = [component.name for component in others]
    lowest = min(given[0], solvent["Pc"] if "Pc" in solvent else math.inf)
    span = float(lowest), float(max(given[-1], _SEARCH_UP_TO))
    crossings = [
        crossing
        for fluid in (chosen if len(levels) > 1 else ())
        for crossing in crossovers(system, levels, span, fluid)
        # The lower one lies next to the critical point, and matters only to those who work there.
        if crossing.kind == "upper" or crossing.P >= given[0]
    ]
    middle = given[len(given) // 2]
    sweeps = [s for name in names if sweep for s in cosolvent_sweeps(system, name, levels, middle)]
    by_pressure: list[Threshold] = []
    by_cosolvent: list[Threshold] = []
    if target is not None:
        for fluid in chosen:
            by_pressure += least_pressure(system, target, levels, span, fluid)
        for name in names:
            by_cosolvent += least_cosolvent(system, target, name, levels[:, None], pressures)
    result = Design(
        T=levels.tolist(),
        P_range=span,
        target=target,
        crossovers=[_marked(each, [each.T_low, each.T_high], measured) for each in crossings],
        sweeps=sweeps,
        least_pressures=[_marked(each, [each.T], measured) for each in by_pressure],
        least_cosolvents=[_marked(each, [each.T], measured) for each in by_cosolvent],
    )
    return attrs.evolve(result, warnings=_warnings(system, result, measured))


def checked_target(target: float | str, where: str = "The target solubility") -> float:
    value = units.to_si(target, units.FRACTION, where)
    if not 0 < value < 1:
        raise InputError(f"{where}: give a mole fraction between 0 and 1, such as 1e-4.")
    return value


def spread(values: ArrayLike, most: int) -> np.ndarray:
    """At most `most` of `values`, at even steps from the first to the last."""
    array = np.asarray(values)
    places = np.linspace(0, len(array) - 1, min(most, len(array))).round().astype(int)
    return np.asarray(array[places])


def _least(
    y_at: Callable[[Floats], Floats], grid: Floats, target: float
) -> list[tuple[float, float, str]]:
    """For each row of `y_at`: the first value at which it is enough, y there, and the status."""
    target = checked_target(target)
    scan = y_at(grid[None])
    enough = scan >= target
    first, reached = enough.argmax(axis=1), enough.any(axis=1)
    least = _narrow(lambda v: y_at(v) >= target, grid[np.maximum(first - 1, 0)], grid[first])
    y = y_at(least[:, None])[:, 0]
    jumps = ~np.isclose(y, target, rtol=_SAME_LN_Y, atol=0)
    status = np.select(
        [~reached, first == 0, jumps], ["not-reached", "exceeded", "phase-boundary"], "reached"
    )
    least, y = np.where(reached, least, np.nan), np.where(reached, y, np.fmax.reduce(scan, axis=1))
    return list(zip(least.tolist(), y.tolist(), status.tolist(), strict=True))


def _narrow(is_past: Callable[[Floats], Flags], low: Floats, high: Floats) -> Floats:
    """Where `is_past` turns true in each bracket. Unlike Brent's method, this copes with gaps."""
    rows = np.arange(len(low))
    for _ in range(_ROUNDS):
        edges = np.linspace(low, high, _SECTIONS + 1, axis=1)
        past = np.column_stack([is_past(edges[:, 1:-1]), np.ones(len(low), dtype=bool)])
        first = past.argmax(axis=1)
        low, high = edges[rows, first], edges[rows, first + 1]
    return high


def _stable_y(
    system: SolidFluidSystem, T: Floats, P: Floats, fractions: Mapping[str, ArrayLike]
) -> Floats:
    found = system.solubility(T, P, fractions, stability=True)
    return np.where(found.status == "ok", found.y, np.nan)


def _with_only(system: SolidFluidSystem, cosolvents: Sequence[str]) -> SolidFluidSystem:
    """Absent cosolvents change nothing, but slow the stability test."""
    components = system.fluid.components
    by_name = {component.name: component for component in components[SOLUTE + 1 :]}
    for name in cosolvents:
        if name not in by_name:
            raise InputError(f"'{name}' is not a cosolvent here. {did_you_mean(name, by_name)}")
    if len(cosolvents) == len(by_name):
        return system
    kept, binaries = [by_name[name] for name in cosolvents], system.fluid.binaries
    solvent = components[0]
    return SolidFluidSystem(system.model, solvent, system.solute, kept, binaries)


def _pressure_grid(P_range: tuple[float, float]) -> Floats:
    ends = as_array(P_range, units.PRESSURE, "P_range")
    if ends.shape != (2,) or not ends[0] < ends[1]:
        raise InputError("P_range: give the lowest and then the highest pressure to search.")
    return np.geomspace(ends[0], ends[1], _PRESSURE_STEPS + 1)


def _states(T: ArrayLike, P: ArrayLike) -> tuple[Floats, Floats]:
    both = np.broadcast_arrays(
        as_array(T, units.TEMPERATURE, "T"), as_array(P, units.PRESSURE, "P")
    )
    return both[0].ravel(), both[1].ravel()


_Answer = TypeVar("_Answer", Crossover, Threshold)


def _marked(answer: _Answer, T: Sequence[float], measured: SolubilityData | None) -> _Answer:
    if measured is None or math.isnan(answer.P + answer.cosolvent_fraction):
        return answer
    own = measured.take((measured.cosolvent == answer.cosolvent) | (measured.cosolvent == ""))
    checks = [
        (own.T, min(T), ISOTHERM_WIDTH),
        (own.T, max(T), ISOTHERM_WIDTH),
        (own.P, answer.P, 0.0),
        (own.cosolvent_fraction, answer.cosolvent_fraction, 0.0),
    ]
    inside = len(own) and all(c.min() - slack <= v <= c.max() + slack for c, v, slack in checks)
    return attrs.evolve(answer, extrapolated=not inside)


def _warnings(
    system: SolidFluidSystem, result: Design, measured: SolubilityData | None
) -> list[str]:
    answers: list[Crossover | Threshold]
    answers = [*result.crossovers, *result.least_pressures, *result.least_cosolvents]
    if not answers and not result.sweeps:
        return []
    warnings = []
    if loose := [b.label for b in system.fluid.binaries if "unidentifiable" in " ".join(b.notes)]:
        warnings.append(
            f"The answers rest on unidentifiable parameters ({', '.join(loose)}). Away from the "
            "measured conditions, equally good fits can differ many times over."
        )
    if measured is not None and result.sweeps:
        tops = {
            sweep.cosolvent: measured.cosolvent_fraction[measured.cosolvent == sweep.cosolvent]
            for sweep in result.sweeps
        }
        limits = [
            f"{100 * x.max(initial=0):.3g} mol % {name}"
            for name, x in tops.items()
            if x.max(initial=0) < MOST_COSOLVENT
        ]
        warnings += [f"The cosolvent sweeps go beyond the data ({', '.join(limits)})."] * bool(
            limits
        )
    if outside := sum(bool(answer.extrapolated) for answer in answers):
        warnings.append(f"Outside the measured conditions: {outside} of {len(answers)} answers.")
    return warnings
