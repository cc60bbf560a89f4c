"""The solubility of one solid over temperature and pressure, and its selectivity over another."""

import math
from statistics import fmean

import attrs
import numpy as np

from scfframe.base.arrays import Flags, Floats
from scfframe.base.english import counted
from scfframe.base.notes import Note
from scfframe.base.temperature_tables import ISOTHERM_WIDTH
from scfframe.jobs.design.answering import Models, in_fluid, mixture
from scfframe.jobs.design.answers import Map, Selectivity, Separation, State, Together, records
from scfframe.properties import looked_up
from scfframe.study.process_tables import DesignOptions
from scfframe.values.concentration import Concentration
from scfframe.values.measurements import SolubilityData

_ROWS, _COLUMNS = 31, 49
_T_MARGIN, _P_MARGIN = 8.0, 1.2
"""A map shows this much around the conditions, so that their edge can be seen."""
_SAME_PRESSURE = 1e3

# tests/validation/mixed_solids.py measures the figures in this note.
_ONE_PAIR = (
    "For 3-nitrobenzoic and 3,5-dinitrobenzoic acid, measured alone and together at 15 states, "
    "that overstated the selectivity 1.9-fold at the median, and up to 2.6-fold. "
    "Confirm it on the mixture."
)


class Window:
    """The axes of a map around the conditions `T` and `P`, for the models of one or two solids."""

    def __init__(self, options: DesignOptions, T: Floats, P: Floats, *every: Models) -> None:
        main, measured = every[0].main, [each.measured for each in every if each.measured]
        Tc = looked_up(main.solvent, "Tc", math.inf)
        T_ends = max(T.min() - _T_MARGIN, Tc if T.min() > Tc else 0), T.max() + _T_MARGIN
        P_ends = P.min() / _P_MARGIN, P.max() * _P_MARGIN
        # Measured conditions get a margin. So does a single value, to give the map a width.
        if np.ptp(T) and (options.T or main.measured is None):
            T_ends = T.min(), T.max()
        if np.ptp(P) and (options.P or main.measured is None):
            P_ends = P.min(), P.max()
        series = [own.take(own.cosolvent == n) for own in measured for n in set(own.cosolvent)]
        T_edges = [own.T for own in series] + ([] if np.ptp(T) else [T])
        self.T = _axis(*T_ends, _ROWS, T_edges, ISOTHERM_WIDTH)[:, None]
        self.P = _axis(*P_ends, _COLUMNS, [own.P for own in series], _SAME_PRESSURE)
        at_T = (self.T >= T.min()) & (self.T <= T.max())
        self._asked = at_T & (self.P >= P.min()) & (self.P <= P.max())
        # With one temperature asked for, the best state is at that one, or there is none.
        self._allowed = at_T | bool(np.ptp(T))

    def highest(self, values: Floats, outside: Flags) -> tuple[int, int] | None:
        """The place of the highest value in the measured range, or else within what was asked."""
        known = np.isfinite(values) & self._allowed
        for allowed in (known & ~outside, known & self._asked, known):
            if allowed.any():
                return divmod(int(np.where(allowed, values, -np.inf).argmax()), len(self.P))
        return None

    def state(self, models: Models, place: tuple[int, int]) -> State:
        return models.states(self.T[place[0]], self.P[place[1]])[0]


def _axis(low: float, high: float, count: int, series: list[Floats], apart: float) -> Floats:
    """Even steps, and the edges of the measured `series`, where a best state often lies."""
    edges = [edge for own in series for edge in (own.min(), own.max()) if low < edge < high]
    steps = np.linspace(low, high, count)
    # A step just beside an edge would count as measured, and be preferred to it.
    is_apart = np.all(np.abs(steps[:, None] - np.array(edges)) > apart, axis=1)
    return np.union1d(steps[is_apart], [low, high, *edges])


def solubility_map(models: Models, window: Window, target: Concentration | None) -> Map:
    T, P = window.T, window.P
    found = models.at(T, P, band=True)
    place = window.highest(found.y, found.extrapolated)
    return Map(
        **attrs.asdict(found) | mixture(models.fractions),
        T=T.ravel(),
        P=P,
        mass_ratio=models.scales.of(found.y, T, P, models.fractions)["mass_ratio"],
        phases=models.phases(T, P),
        target=models.wanted(target, T, P),
        best=window.state(models, place) if place else None,
    )


def selectivity(
    first: Models, second: Models, window: Window, mixed: list[SolubilityData]
) -> Selectivity:
    """`mixed` has the points of each solid that were measured beside the other."""
    ratio, factor, outside = _ratio(first, second, window.T, window.P)
    is_known = first.measured is not None or second.measured is not None
    best = [
        Separation(
            favoured=models.main.solute.name,
            state=window.state(models, place),
            selectivity=float(gain[place]),
            selectivity_low=float(gain[place] / factor[place]),
            selectivity_high=float(gain[place] * factor[place]),
            extrapolated=bool(outside[place]) if is_known else None,
        )
        for models, gain in ((first, ratio), (second, 1 / ratio))
        if (place := window.highest(gain, outside)) and gain[place] >= 1
    ]
    return Selectivity(
        other=second.main.solute.name,
        other_model=second.main.label,
        T=window.T.ravel(),
        P=window.P,
        selectivity=ratio,
        selectivity_low=ratio / factor,
        selectivity_high=ratio * factor,
        extrapolated=outside,
        best=sorted(best, key=lambda each: -each.selectivity),
        together=_together(first, second, mixed),
    )


def independence(found: Selectivity) -> Note:
    """What it costs to take the solids as independent: for this pair, if that was measured."""
    text = "The solids are taken to dissolve independently, but each can carry the other along."
    factors = np.array([each.measured / each.calculated for each in found.together])
    if not len(factors := factors[np.isfinite(factors)]):
        return Note(f"{text} {_ONE_PAIR}", "independent-solids")
    low, middle, high = np.quantile(factors, [0, 0.5, 1])
    text += (
        f" Measured together at {counted(len(factors), 'state')}, their selectivity is "
        f"{middle:.2g} times the calculated one"
    )
    text += f" ({low:.2g} to {high:.2g})." if len(factors) > 1 else "."
    return Note(text, "independent-solids")


def _together(first: Models, second: Models, mixed: list[SolubilityData]) -> list[Together]:
    """Replicates are averaged. Where only one of the solids was analysed, the other's y is NaN."""
    both = [in_fluid(data, **mixture(first.fractions)) for data in mixed]
    if not (states := sorted({at for own in both for at in zip(own.T, own.P, strict=True)})):
        return []
    y, other = np.array(
        [
            [fmean(own.y[(own.T == T) & (own.P == P)].tolist() or [math.nan]) for T, P in states]
            for own in both
        ]
    )
    T, P = np.array(states).T
    ratio, factor, _ = _ratio(first, second, T, P)
    band = {"calculated_low": ratio / factor, "calculated_high": ratio * factor}
    return records(
        Together, T=T, P=P, y=y, y_other=other, measured=y / other, calculated=ratio, **band
    )


def _ratio(first: Models, second: Models, T: Floats, P: Floats) -> tuple[Floats, Floats, Flags]:
    """With its band as a factor, and whether it is extrapolated. Each solid is as if alone."""
    one, other = first.at(T, P, band=True), second.at(T, P, band=True)
    with np.errstate(over="ignore", divide="ignore"):
        factor = np.exp(np.hypot(np.log(one.y / one.y_low), np.log(other.y / other.y_low)))
    return one.y / other.y, factor, one.extrapolated | other.extrapolated
