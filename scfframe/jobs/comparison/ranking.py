"""The result of a comparison, and what can be concluded from it."""

import functools
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import attrs

from scfframe.base.english import listing
from scfframe.base.notes import Note, as_note
from scfframe.fitting.results import Fit, Skipped
from scfframe.jobs.comparison.findings import Findings, FittingResult
from scfframe.jobs.comparison.recommendation import Ranked, Recommendation, ranked, rivals_among
from scfframe.values.measurements import distinct

LEVEL_WITHIN = 2.0
"""Models within this much AICc of the best cannot be told apart from it by the data."""
_ERRORS = ("aard_percent", "cv_aard_percent", "averr_percent", "rmse_log10", "adjusted_r2", "aicc")
SCORES = ("solute", "model", "kind", "n_parameters", "n_points", *_ERRORS)


@attrs.frozen
class Overall:
    """One model over all solutes. `mean_place` runs from 0, always first, to 1, always last."""

    model: str
    kind: str
    n_solutes: int
    wins: int
    mean_place: float
    median_aard_percent: float


@attrs.frozen(eq=False, repr=False)
class Comparison(FittingResult):
    """Fits ranked by AICc for each solute, and the one of them to use."""

    page = "compare"
    skipped: Sequence[Skipped] = attrs.field(default=(), kw_only=True)

    def __attrs_post_init__(self) -> None:
        rivals: dict[Fit, list[Fit]] = {}
        for solute in distinct([fit.solute for fit in self.fits]):
            rivals |= rivals_among([fit for fit in self.fits if fit.solute == solute])
        fits = [attrs.evolve(f, study=self.study, job=self, rivals=rivals[f]) for f in self.fits]
        object.__setattr__(self, "fits", fits)

    def recommended(self, solute: str | None = None) -> Fit:
        """The model to use. With several solutes, name one."""
        return self.findings_of(solute).fit

    def recommendation(self, solute: str | None = None) -> Recommendation:
        """The model to use, with the reason and any equation of state to use beside it."""
        found = self.findings_of(solute).recommendation
        assert found is not None
        return found

    @property
    def recommendations(self) -> list[Recommendation]:
        """One for each solute."""
        return [own.recommendation for own in self.findings if own.recommendation]

    @property
    def ranking(self) -> list[Ranked]:
        """Solute by solute, the best first."""
        return [entry for own in self.findings for entry in own.ranking]

    def ranking_of(self, solute: str) -> list[Ranked]:
        return list(self.findings_of(solute).ranking)

    def leaders(self, solute: str) -> list[Ranked]:
        """The best model, and any that the data cannot tell from it."""
        return [entry for entry in self.ranking_of(solute) if entry.delta_aicc <= LEVEL_WITHIN]

    @functools.cached_property
    def overall(self) -> list[Overall]:
        """By mean place, the models that were fitted to every solute first.

        Those are placed among each other alone. Any other is placed among all models of the
        solutes that it has, so its figures cannot be set beside theirs.
        """
        counts = Counter(fit.model for fit in self.fits)
        complete = {model for model, count in counts.items() if count >= len(self.findings)}
        places: dict[str, list[tuple[Fit, float]]] = defaultdict(list)
        for entries in (own.ranking for own in self.findings):
            peers = [entry for entry in entries if entry.fit.model in complete]
            for entry in entries:
                field = peers if entry.fit.model in complete else entries
                ahead = sum(other.rank < entry.rank for other in field)
                places[entry.fit.model].append((entry.fit, ahead / max(len(field) - 1, 1)))
        rows = []
        for model, own in places.items():
            fits, shares = zip(*own, strict=True)
            mean, median = statistics.fmean(shares), statistics.median(f.aard_percent for f in fits)
            rows.append(Overall(model, fits[0].kind, len(own), shares.count(0), mean, median))
        half = len(self.findings) / 2
        return sorted(
            rows, key=lambda row: (row.model not in complete, row.n_solutes < half, row.mean_place)
        )

    @property
    def overall_alike(self) -> list[Overall]:
        """Those with the most solutes. Places and medians over different ones do not compare."""
        widest = max(row.n_solutes for row in self.overall)
        return [row for row in self.overall if row.n_solutes == widest]

    def axis_effects(self, solute: str | None = None) -> dict[str, float]:
        """For each axis that varies: how far it moves the AARD, in percentage points.

        That is the median range among fits which differ on that axis alone. The largest is first.
        """
        fits = [fit for fit in self.fits if solute in (None, fit.solute) and fit.candidate.axes]
        effects = {}
        for axis in distinct([axis for fit in fits for axis in fit.candidate.axes]):
            groups = defaultdict(list)
            for fit in fits:
                axes, implied = fit.candidate.axes, fit.candidate.implied
                others = [None if key in implied else axes[key] for key in axes if key != axis]
                groups[fit.solute, *others].append(fit.aard_percent)
            if ranges := [max(group) - min(group) for group in groups.values() if len(group) > 1]:
                effects[axis] = statistics.median(ranges)
        return dict(sorted(effects.items(), key=lambda item: -item[1]))

    def to_columns(self) -> dict[str, list[Any]]:
        """The ranking, as a dict of columns that pandas accepts."""
        ranking = self.ranking
        judged = [(own, fit) for own in self.recommendations for fit in own.fits]
        return {
            "rank": [entry.rank for entry in ranking],
            **{name: [getattr(entry.fit, name) for entry in ranking] for name in SCORES},
            "hidden_error_percent": [own.hidden_error(fit) for own, fit in judged],
            "score": [own.score(fit) for own, fit in judged],
            "objection": [own.objection(fit) for own, fit in judged],
            "delta_aicc": [entry.delta_aicc for entry in ranking],
            "n_unstable": [len(entry.fit.unstable_points) for entry in ranking],
            "tied_with": [entry.tied_with for entry in ranking],
        }

    def __repr__(self) -> str:
        return f"Comparison({len(self.fits)} fits, {len(self.skipped)} skipped)"

    def own_notes(self) -> Iterator[str]:
        yield from super().own_notes()
        if skipped := [each for each in self.skipped if each.solute not in self._by_solute]:
            # A correlation needs least, so its reason says most.
            reason = usual_reason([each for each in skipped if not each.knows_phases] or skipped)
            names = listing((each.solute for each in skipped), 8)
            yield Note(
                f"No model could be fitted to {names}. {reason}", "unranked", typed=reason.typed
            )

    def _found(self, fits: Sequence[Fit]) -> Findings:
        ranking = ranked(fits)
        chosen = Recommendation([entry.fit for entry in ranking])
        return Findings([chosen.fit], self._conditions, ranking, chosen)


def usual_reason(skipped: Sequence[Skipped]) -> Note:
    return as_note(Counter(each.reason for each in skipped).most_common(1)[0][0])
