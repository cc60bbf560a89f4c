"""Updates a prior with evidence. Calibrated predictions and learnt fits both come from here.

All that is unknown is a vector u of standard normal numbers, and ln y is a function of u.
"""

import math
from collections.abc import Callable
from statistics import NormalDist

import attrs
import numpy as np

from scfframe.base.arrays import Floats, Texts
from scfframe.base.notes import Note
from scfframe.base.temperature_tables import isotherms
from scfframe.interfaces.predictors import Prior
from scfframe.values.measurements import SolubilityData, distinct

BAND_DEVIATIONS = NormalDist().inv_cdf(0.95)
DECADE = math.log(10)
_ISOTHERM_OFFSET, _ISOTHERM_TILT = 0.7, 1.4
"""How far a whole isotherm is off, and its slope against ln P, in units of one point's error."""
_SURPRISING_DEVIATIONS = 3.0
# How many points' worth of evidence the usual scatter counts for, and the prior's usual width.
_SCATTER_WEIGHT, _WIDTH_WEIGHT = 2.0, 6.0
_TAILS = 4.0
"""The degrees of freedom of a point's error, so that an outlier counts for less."""
_DOUBT = 5.0
"""No equation is exact, so for the band the points count as this many times fewer."""
_SOURCE_OFFSET = 0.35
"""How far one laboratory is assumed to lie from the others, in ln y."""
_NOTABLE_OFFSET, _NOTABLE_FALL = 1.15, 1.5
_MOST_SOURCES, _MOST_ISOTHERMS = 50, 30
_MOST_STEPS, _LONGEST_STEP, _TOLERANCE = 60, 3.0, 1e-3

Response = Callable[[Floats], tuple[Floats, Floats]]
"""From u to ln y at some states, and its derivatives as (states, u)."""


@attrs.frozen
class SourceOffset:
    """How many times higher than the curve one laboratory's points lie, with a 90 % interval."""

    source: str
    factor: float
    low: float
    high: float
    points: int


@attrs.frozen(eq=False, kw_only=True)
class Posterior:
    """u is `mean + root @ v`, with v standard normal.

    A new point scatters `widening` times as much as is usual. `weights` are the points' relative
    precisions, as far as stated uncertainties make them differ.
    """

    mean: Floats
    root: Floats
    widening: float
    weights: Floats
    offsets: list[SourceOffset]
    effective_parameters: float
    notes: list[Note]


def posterior(
    respond: Response,
    count: int,
    points: SolubilityData,
    scatter: Floats,
    *,
    adapts: bool,
    doubt: float = _DOUBT,
) -> Posterior:
    """`count` numbers u, given `points` whose usual `scatter` in ln y is known.

    Points that scatter more than usual widen the band. If the prior `adapts`, smooth points also
    narrow it, an outlier counts less, and the prior widens when the points contradict it.
    """
    ln_y, stated = np.log(points.y), _stated(points)
    sources = distinct(points.source[points.source != ""])[:_MOST_SOURCES]
    sources = sources if len(sources) > 1 else []
    of_source = _members(points.source, sources)
    spreads = np.full(len(sources), _SOURCE_OFFSET)
    error = scatter / math.hypot(1, adapts * _ISOTHERM_OFFSET)
    series = _isotherms(points)
    of_series = error.min() * _shared(points, series) if adapts else np.empty((len(ln_y), 0))
    kept = count + len(sources)

    u = np.zeros(count)
    widening, width, trust = 1.0, 1.0, np.ones(len(ln_y))
    for step in range(_MOST_STEPS):
        predicted, slopes = respond(u)
        # The curve runs through the laboratories' mean, in which an odd one has little say.
        says = spreads**-2 / np.sum(spreads**-2)
        contrasts = (np.eye(len(sources)) - says) * spreads
        own = (widening * error) ** 2
        weights = np.sqrt(trust / (own + stated**2))
        columns = np.hstack([width * slopes, of_source @ contrasts, widening * of_series])
        effects, misses = columns * weights[:, None], (ln_y - predicted + slopes @ u) * weights
        found, root = update(effects, misses)
        errors, leverage = misses - effects @ found, np.sum((effects @ root) ** 2, axis=1)
        learnt = 1 - np.sum(root**2, axis=1)

        share = own / (own + stated**2)
        squares = float(share @ errors**2 + found[kept:] @ found[kept:])
        freedom = share @ (1 - leverage) + learnt[kept:].sum()
        before, widening = widening, _rescaled(widening, squares, freedom, _SCATTER_WEIGHT)
        change = width * found[:count] - u
        size = np.abs(change).max(initial=0)
        u = u + change * min(1.0 if step < _MOST_STEPS / 3 else 0.5, _LONGEST_STEP / (size + 1e-9))
        if len(sources) > 2:
            spreads = np.hypot(_SOURCE_OFFSET, contrasts @ found[count:kept]) / math.sqrt(2)
        if adapts:
            trust = (_TAILS + 1) / (_TAILS + (errors**2 + leverage) / trust)
            squares = float(found[:count] @ found[:count])
            width = max(1.0, _rescaled(width, squares, learnt[:count].sum(), _WIDTH_WEIGHT))
        else:
            # One laboratory's smoothness says little of its accuracy.
            widening = max(1.0, widening)
        if max(size, abs(widening / before - 1)) < _TOLERANCE:
            break

    if adapts:
        root = update(effects / math.sqrt(doubt), misses)[1]
    ln_offsets, rows = contrasts @ found[count:kept], contrasts @ root[count:kept]
    offsets = [
        SourceOffset(name, *with_range(offset, reach), int(size))
        for name, offset, reach, size in zip(
            sources,
            ln_offsets,
            BAND_DEVIATIONS * np.linalg.norm(rows, axis=1),
            of_source.sum(axis=0),
            strict=True,
        )
    ]
    # Any of the laboratories may be the right one, so the whole curve is as open as they differ.
    lift = update(effects[:, :count], weights)[0] * math.sqrt(says @ ln_offsets**2)
    # A new point is as precise as the better ones.
    others = np.average(stated**2, weights=weights**2)
    ln_weights = -np.log(np.median(own) + stated**2) / 2
    expected = Prior(*respond(np.zeros(count)), scatter)
    return Posterior(
        mean=u,
        root=width * np.linalg.qr(np.vstack([root[:count].T, lift])).R.T,
        widening=math.sqrt(widening**2 + others / np.median(scatter) ** 2),
        weights=np.exp(ln_weights - ln_weights.mean()),
        offsets=offsets,
        effective_parameters=float(learnt[:kept].sum()),
        notes=[
            *_surprise(ln_y - expected.mean, expected.deviation),
            *_reversals(points, series, ln_y - of_source @ ln_offsets, expected.mean),
            *_differences(offsets, rows),
        ],
    )


def update(effects: Floats, misses: Floats) -> tuple[Floats, Floats]:
    """The mean of u and a root of its covariance, if misses = effects @ u + standard noise."""
    precision = np.eye(effects.shape[1]) + effects.T @ effects
    root = np.asarray(np.linalg.inv(np.linalg.cholesky(precision)).T, dtype=float)
    return root @ (root.T @ (effects.T @ misses)), root


def with_range(ln_value: float, reach: float) -> tuple[float, float, float]:
    return math.exp(ln_value), math.exp(ln_value - reach), math.exp(min(ln_value + reach, 709))


def decades(gap: float) -> str:
    return f"{abs(gap) / DECADE:.1f} decades {'above' if gap > 0 else 'below'}"


def _rescaled(scale: float, squares: float, freedom: float, weight: float) -> float:
    """A scale that is usually 1, from `squares` that were measured in units of it."""
    return math.sqrt((weight + scale**2 * squares) / (weight + freedom))


def _stated(points: SolubilityData) -> Floats:
    """Relative uncertainties. A point that states none has the median of those that do."""
    stated = points.y_uncertainty / points.y
    known = stated > 0
    return np.where(known, stated, np.median(stated[known]) if known.any() else 0.0)


def _members(names: Texts, groups: list[str]) -> Floats:
    return np.asarray(names[:, None] == np.array(groups, dtype=object), dtype=float)


def _isotherms(points: SolubilityData) -> Floats:
    """A column that marks each isotherm of each mixture, unless they are too many to be such."""
    keys = zip(isotherms(points.T)[1], points.cosolvent, points.cosolvent_fraction, strict=True)
    names = np.array(list(map(str, keys)), dtype=object)
    groups = distinct(names)
    return _members(names, groups if len(groups) <= _MOST_ISOTHERMS else [])


def _shared(points: SolubilityData, series: Floats) -> Floats:
    ln_P = np.log(points.P / np.median(points.P))[:, None]
    return np.hstack([_ISOTHERM_OFFSET * series, _ISOTHERM_TILT * ln_P * series])


def _reversals(points: SolubilityData, series: Floats, ln_y: Floats, usual: Floats) -> list[Note]:
    """A note on the first isotherm along which y clearly falls, where it usually rises."""
    for rows in map(np.flatnonzero, series.T):
        low, high = rows[points.P[rows].argmin()], rows[points.P[rows].argmax()]
        if min(ln_y[low] - ln_y[high], usual[high] - usual[low]) > math.log(_NOTABLE_FALL):
            text = (
                f"At {points.T[low]:.5g} K, y falls from {points.P[low] / 1e6:.3g} to "
                f"{points.P[high] / 1e6:.3g} MPa, where that of other solids rises. The curve "
                "follows the points, so check that no values were swapped."
            )
            return [Note(text, "falls-with-pressure")]
    return []


def _surprise(gaps: Floats, deviations: Floats) -> list[Note]:
    if abs(np.median(gaps / deviations)) <= _SURPRISING_DEVIATIONS:
        return []
    text = (
        f"The measured points lie {decades(float(np.median(gaps)))} the prediction from "
        "structure, far outside its band. Check their unit and the solute."
    )
    return [Note(text, "surprising-points")]


def _differences(offsets: list[SourceOffset], rows: Floats) -> list[Note]:
    """`rows` are a root of the covariance of the offsets' logarithms."""
    if not offsets:
        return []
    ln_factors = np.log([offset.factor for offset in offsets])
    own, lowest = int(ln_factors.argmax()), int(ln_factors.argmin())
    gap, row = np.ptp(ln_factors), rows[own] - rows[lowest]
    others = f"those of {offsets[lowest].source}"
    curve = "The curve runs between the sources, and its band allows for either."
    if len(offsets) > 2:
        own = int(np.abs(ln_factors).argmax())
        gap, row = ln_factors[own], rows[own]
        others, curve = "the curve", "It follows the sources that agree best."
    ratio, low, high = with_range(abs(gap), BAND_DEVIATIONS * float(np.linalg.norm(row)))
    if low < 1 or ratio < _NOTABLE_OFFSET:
        return []
    times, least, most = (f"{float(f'{each:.2g}'):,g}" for each in (ratio, low, high))
    text = (
        f"The points of {offsets[own].source} lie {times} times as {'high' if gap > 0 else 'low'} "
        f"as {others} (90 % interval {least} to {most}). {curve}"
    )
    return [Note(text, "sources-differ", offsets[own].source)]
