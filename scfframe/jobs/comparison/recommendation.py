"""The order of one solute's fits, and which to use. docs/comparison.md gives the evidence."""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.base.english import counted
from scfframe.base.notes import Note
from scfframe.fitting.effective import UNTIED
from scfframe.fitting.results import Fit
from scfframe.jobs.comparison.trials import hidden_parts, point_weights
from scfframe.values.measurements import distinct

_MARGIN = 3.0
"""A model replaces the learnt correlation only if its error is this many times smaller."""
_LEAST_ERROR = 3.0
"""In percent. Solubilities are rarely measured better, so a smaller error is no merit."""
_FEWEST_TO_JUDGE = 8
_RIVALS, _OUTCLASSED = 6, 4.0
_AT_BOUND = ("at-bound", "unphysical-parameter")
_IMPLAUSIBLE = ("negative-enthalpy", "far-from-reference")
_UNPHYSICAL, _UNUSABLE, _UNBELIEVABLE, _DOUBTFUL = 4, 3, 2, 1


@attrs.frozen(eq=False)
class Ranked:
    """A fit's place among those of its solute.

    Models that give the very same curve share a rank, and `tied_with` names the first of them.
    """

    fit: Fit
    rank: int
    delta_aicc: float
    tied_with: str | None = None


class _Fault(NamedTuple):
    gravity: int
    brief: str
    clause: str
    """It reads after "but"."""


@attrs.frozen(eq=False, repr=False, slots=False)
class Recommendation:
    """Of one solute's `fits`, which are in the order of their ranks."""

    fits: Sequence[Fit]

    @property
    def fit(self) -> Fit:
        """The model to use."""
        return self.by_score[0]

    @functools.cached_property
    def eos(self) -> Fit | None:
        """The stable equation of state to use beside a correlation, if one was fitted."""
        usable = (f for f in self.by_score if f.knows_phases and self._gravity(f) < _UNUSABLE)
        return None if self.fit.knows_phases else next(usable, None)

    @functools.cached_property
    def by_score(self) -> list[Fit]:
        """The sound fits first. Of equal scores, and of those with none, the first in rank."""

        def place(fit: Fit) -> tuple[int, int, float]:
            score = self._with_margin(fit)
            if math.isnan(score):
                score = 0.0 if fit.candidate.has_prior else math.inf
            return *self._soundness(fit), float(f"{score:.4g}")

        return sorted(self.fits, key=place)

    @functools.cached_property
    def learnt(self) -> Fit | None:
        """The fit that knows what other solids do, which a solid's others must beat clearly."""
        own = self.fits[0].candidate.solubility
        if own is None or own.solute.is_liquid:
            return None
        return next((fit for fit in self.fits if fit.candidate.has_prior), None)

    def hidden_error(self, fit: Fit) -> float:
        """The mean of |ln(calculated / measured)| at the points hidden from it, in percent."""
        if not len(fit.misses):
            return math.nan
        return float(100 * np.average(np.abs(fit.misses), weights=self._weights))

    def score(self, fit: Fit) -> float:
        """The rule's own, of which the lowest wins; NaN for a fit that is set aside."""
        is_aside = self._soundness(fit) > self._soundness(self.fit)
        return math.nan if is_aside else self._with_margin(fit)

    def objection(self, fit: Fit) -> str:
        """What counts against a fit, in a few words; "" if nothing does but its error."""
        return next((fault.brief for fault in self._faults[fit]), "")

    def why_not(self, fit: Fit) -> str:
        """Why another fit is not the recommended one, as a clause."""
        if self._soundness(fit) > self._soundness(self.fit):
            return self._faults[fit][0].clause
        own, best = self.hidden_error(fit), self.hidden_error(self.fit)
        if math.isnan(own):
            return "it cannot be tested, as it needs every point to fix its parameters"
        if math.isnan(best + self._with_margin(fit)) or fit.has_curve_of(self.fit):
            return "the data cannot show that it predicts better"
        verdict = "worse" if own > best else "not clearly better"
        return f"its prediction of hidden points is {verdict} ({own:.1f} % against {best:.1f} %)"

    @property
    def method(self) -> str:
        """The rule, for the methods of a paper."""
        against, weighted = self.fit.candidate.observable.against, ""
        along = "pressures" if against == "P" else "compositions"
        if len(set(self._weights.round(6))) > 1:
            weighted = ", weighted by the stated uncertainties"
        choice = "Of the rest, the one with the lowest error was chosen."
        if self.learnt is not None:
            choice = (
                "Of the rest, the learnt correlation was chosen unless another model had less "
                f"than a third of its error; that took at least {_FEWEST_TO_JUDGE} points, and "
                f"errors below {_LEAST_ERROR:g} % were counted as {_LEAST_ERROR:g} %."
            )
        return (
            f"Each model was refitted with each isotherm and each quarter of the {along} hidden in "
            "turn, as far as the data allow, and its error is the mean absolute logarithmic "
            f"deviation at the hidden points{weighted}. Models that were unstable at a measured "
            f"point, or had implausible or undetermined parameters, were set aside. {choice}"
        )

    @property
    def reason(self) -> str:
        fit, error = self.fit, self.hidden_error(self.fit)
        points = counted(fit.n_points, "point")
        if fit.candidate.has_prior and fit.n_points < _FEWEST_TO_JUDGE:
            return (
                f"It starts from what other solids do, and is moved to your {points}. That is too "
                "little to test a model, so go by its band."
            )
        text = f"It fits the {points} to {fit.aard_percent:.1f} %"
        if not fit.candidate.has_prior:
            text += f" with {counted(fit.n_parameters, 'parameter')}"
        if math.isfinite(error):
            text += f", and predicts those hidden from it to {error:.1f} %"
        if len(self.fits) == 1:
            return f"{text}. It is the only model that was fitted."
        if self._gravity(fit) > _DOUBTFUL:
            return f"{text}. No fit is physically sound, and this one comes nearest."
        if fit is self.learnt:
            return f"{text}. No sound model does clearly better."
        if math.isnan(error):
            return f"{text}. The points are too few to hide any, so AICc decided."
        return f"{text}, the best of the sound models."

    @functools.cached_property
    def warnings(self) -> list[Note]:
        """Those that the fit does not give itself."""
        fit, notes = self.fit, []
        if fit.candidate.fits_mixtures_apart:
            text = "The recommended model holds at the measured cosolvent fractions alone."
            notes.append(Note(text, "measured-fractions-only", fit.solute))
        elif _guesses_fractions(fit):
            text = (
                "A cosolvent was measured at one fraction, so the recommended model's trend with "
                "the fraction is untested. Do not use it above that fraction."
            )
            notes.append(Note(text, "untested-fraction", fit.solute))
        if _misses_the_melt(fit):
            text = "The recommended model gives no y at or above the melting point."
            notes.append(Note(text, "no-melt", fit.solute))
        if not fit.knows_phases and not self.eos and any(f.knows_phases for f in self.fits):
            text = "No equation of state is stable and within its bounds, so none is named."
            notes.append(Note(text, "no-stable-eos", fit.solute, "routine"))
        return notes

    def to_dict(self) -> dict[str, Any]:
        return {
            "solute": self.fit.solute,
            "model": self.fit.model,
            "eos_model": self.eos and self.eos.model,
            "reason": self.reason,
            "method": self.method,
        }

    def __repr__(self) -> str:
        return f"Recommendation({self.fit!r})"

    def _with_margin(self, fit: Fit) -> float:
        error = self.hidden_error(fit)
        if self.learnt is None or fit is self.learnt or math.isnan(error):
            return error
        return _MARGIN * max(error, _LEAST_ERROR) if fit.n_points >= _FEWEST_TO_JUDGE else math.nan

    def _soundness(self, fit: Fit) -> tuple[int, int]:
        return self._gravity(fit), len(fit.unstable_points)

    def _gravity(self, fit: Fit) -> int:
        return max((fault.gravity for fault in self._faults[fit]), default=0)

    @functools.cached_property
    def _faults(self) -> dict[Fit, list[_Fault]]:
        has_prior = any(fit.candidate.has_prior for fit in self.fits)
        return {fit: list(_faults(fit, has_prior)) for fit in self.fits}

    @functools.cached_property
    def _weights(self) -> Floats:
        """Of each of a fit's misses."""
        candidate = self.fits[0].candidate
        return point_weights(candidate.data)[hidden_parts(candidate).nonzero()[1]]


def ranked(fits: Sequence[Fit]) -> list[Ranked]:
    # Ties are grouped in the order of the plan first, so that rounding noise cannot reorder them.
    ties: list[list[Fit]] = []
    for fit in fits:
        if same := next((tie for tie in ties if tie[0].has_curve_of(fit)), None):
            same.append(fit)
        else:
            ties.append([fit])
    ties.sort(key=lambda tie: (math.isnan(tie[0].aicc), tie[0].aicc))
    places: list[Ranked] = []
    for first, *others in ties:
        rank, delta = len(places) + 1, first.aicc - ties[0][0].aicc if places else 0.0
        places.append(Ranked(first, rank, delta))
        places += [Ranked(fit, rank, delta, first.model) for fit in others]
    return places


def rivals_among(fits: Sequence[Fit]) -> dict[Fit, list[Fit]]:
    """For each of one solute's fits, the leading models that differ from it."""
    leading: list[Fit] = []
    judged = Recommendation(fits)
    usable = [fit for fit in fits if not fit.is_degenerate and judged._gravity(fit) < _UNUSABLE]
    for fit in sorted(usable, key=_adjusted_aard):
        # One that fits far worse than the best says nothing of where the truth may lie.
        if leading and _adjusted_aard(fit) > _OUTCLASSED * _adjusted_aard(leading[0]):
            break
        if len(leading) <= _RIVALS and not any(map(fit.has_curve_of, leading)):
            leading.append(fit)
    return {
        fit: [f for f in leading if not (f.has_curve_of(fit) or fit.candidate.has_prior)][:_RIVALS]
        for fit in fits
    }


def _adjusted_aard(fit: Fit) -> float:
    return max(fit.aard_percent, 1e-4) * fit.n_points / max(fit.n_points - fit.regression.rank, 1)


def _faults(fit: Fit, beside_learnt: bool) -> Iterator[_Fault]:
    """The gravest first. What the data cannot settle counts only where a prior can settle it."""
    cautions = [note for note in fit.caveats if note.severity != "routine"]
    codes = {note.code for note in fit.caveats}
    if codes.intersection(_AT_BOUND):
        clause = "a parameter of it lies at a bound or outside its physical range"
        yield _Fault(_UNPHYSICAL, "unphysical parameter", clause)
    if statuses := list(fit.unstable_points.values()):
        verb = "melts" if set(statuses) == {"melt"} else "unstable"
        where = f"at {len(statuses)} of {fit.n_points} points"
        yield _Fault(_UNUSABLE, f"{verb} {where}", f"it is not stable {where}")
    elif "unstable" in codes:
        yield _Fault(_UNUSABLE, "unstable", "it is not stable at every point")
    if fit.candidate.fits_mixtures_apart:
        clause = "it is a separate fit for each solvent mixture"
        yield _Fault(_UNUSABLE, "one fit for each mixture", clause)
    for name in (note.subject.replace("_", " ") for note in cautions if note.code in _IMPLAUSIBLE):
        yield _Fault(_UNBELIEVABLE, f"implausible {name}", f"its {name} is implausible")
    if _misses_the_melt(fit):
        clause = "it cannot follow the points above the melting point"
        yield _Fault(_UNBELIEVABLE, "cannot follow the melt", clause)
    if any(note.code == "no-bubble-point" for note in cautions):
        yield _Fault(_DOUBTFUL, "no bubble point", "it misses a measured bubble point")
    if UNTIED in codes:
        clause = "its critical constants are not tied to the melting point"
        yield _Fault(_DOUBTFUL, "blind to melting", clause)
    if fit.is_degenerate or (beside_learnt and fit.unidentifiable):
        clause = "the data do not determine its parameters"
        yield _Fault(_DOUBTFUL, "undetermined parameters", clause)
    if _guesses_fractions(fit):
        clause = "one measured fraction cannot test its trend with the cosolvent"
        yield _Fault(_DOUBTFUL, "untested in the fraction", clause)


def _misses_the_melt(fit: Fit) -> bool:
    """Whether it is one smooth curve through a solid and its melt, which were both asked for."""
    own = fit.candidate.solubility
    if own is None or fit.knows_phases or own.solute.is_liquid or not own.solute.may_melt:
        return False
    return "Tm" in own.solute and bool(own.data.T.max() >= own.solute["Tm"])


def _guesses_fractions(fit: Fit) -> bool:
    """Whether a mere formula carries it beyond the one fraction at which a cosolvent was met."""
    if fit.knows_phases or fit.candidate.has_prior or fit.candidate.solubility is None:
        return False
    names, fractions = fit.data.cosolvent, fit.data.cosolvent_fraction
    return any(not np.ptp(fractions[names == name]) for name in distinct(names) if name)
